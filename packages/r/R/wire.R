# The bytes between this package and the engine. services/cli/src/bridge/wire.ts describes them.

# Marks a vector that crosses as one block of doubles, and not as a list.
as_doubles <- function(values) structure(list(as.double(values)), class = "forestep_doubles")

write_value <- function(value, connection) {
  put <- function(data, ...) writeBin(data, connection, endian = "little", ...)
  put_head <- function(tag, count) {
    put(charToRaw(tag))
    put(as.integer(count), size = 4)
  }
  if (inherits(value, "forestep_doubles")) {
    put_head("V", length(value[[1]]))
    put(value[[1]])
  } else if (is.raw(value)) {
    put_head("B", length(value))
    put(value)
  } else if (is.null(value) || (is.atomic(value) && length(value) == 1 && is.na(value))) {
    put(charToRaw("N"))
  } else if (is.list(value) || length(value) != 1) {
    has_names <- is.list(value) && !is.null(names(value))
    put_head(if (has_names) "M" else "L", length(value))
    for (at in seq_along(value)) {
      if (has_names) write_value(names(value)[at], connection)
      write_value(value[[at]], connection)
    }
  } else if (is.logical(value)) {
    put(charToRaw(if (value) "T" else "F"))
  } else if (is.numeric(value)) {
    put(charToRaw("D"))
    put(as.double(value))
  } else {
    text <- as.character(value)
    # In the C locale, R would escape the bytes of text that is UTF-8 already.
    bytes <- charToRaw(if (Encoding(text) == "unknown" && validUTF8(text)) text else enc2utf8(text))
    put_head("S", length(bytes))
    put(bytes)
  }
}

# A list of single numbers, or of single strings, becomes a vector.
simplify <- function(items) {
  all_are <- function(test) all(vapply(items, function(item) test(item) && length(item) == 1, NA))
  if (length(items) > 0 && (all_are(is.numeric) || all_are(is.character))) unlist(items) else items
}

read_value <- function(connection) {
  take <- function(what, count = 1, ...) {
    data <- readBin(connection, what, count, endian = "little", ...)
    if (length(data) < count) stop(errorCondition("The stream ended.", class = "forestep_end"))
    data
  }
  count <- function() take("integer", size = 4)
  switch(rawToChar(take("raw")),
    N = NULL,
    "T" = TRUE,
    "F" = FALSE,
    I = as.double(count()),
    D = take("double"),
    S = `Encoding<-`(rawToChar(take("raw", count())), "UTF-8"),
    B = take("raw", count()),
    V = take("double", count()),
    L = simplify(lapply(seq_len(count()), function(at) read_value(connection))),
    M = {
      items <- lapply(seq_len(2 * count()), function(at) read_value(connection))
      is_name <- seq_along(items) %% 2 == 1
      stats::setNames(items[!is_name], as.character(items[is_name]))
    },
    stop(errorCondition("The stream is not forestep's.", class = "forestep_end"))
  )
}
