# The bytes between this package and the engine. services/cli/src/bridge/wire.ts describes them.

# Marks a vector that crosses as one block of doubles, and not as a list.
as_doubles <- function(values) structure(list(as.double(values)), class = "forestep_doubles")

signal_end <- function(...) stop(errorCondition("The stream ended.", class = "forestep_end"))

# Gives the value's bytes to `put`, in pieces.
write_value <- function(value, put) {
  pack <- function(data) writeBin(data, raw(), endian = "little")
  head <- function(tag, count) c(charToRaw(tag), pack(as.integer(count)))
  if (inherits(value, "forestep_doubles")) {
    put(head("V", length(value[[1]])))
    put(pack(value[[1]]))
  } else if (is.raw(value)) {
    put(head("B", length(value)))
    put(value)
  } else if (is.null(value) || (is.atomic(value) && length(value) == 1 && is.na(value))) {
    put(charToRaw("N"))
  } else if (is.list(value) || length(value) != 1) {
    has_names <- is.list(value) && !is.null(names(value))
    put(head(if (has_names) "M" else "L", length(value)))
    for (at in seq_along(value)) {
      if (has_names) write_value(names(value)[at], put)
      write_value(value[[at]], put)
    }
  } else if (is.logical(value)) {
    put(charToRaw(if (value) "T" else "F"))
  } else if (is.numeric(value)) {
    put(c(charToRaw("D"), pack(as.double(value))))
  } else {
    text <- as.character(value)
    # In the C locale, R would escape the bytes of text that is UTF-8 already.
    bytes <- charToRaw(if (Encoding(text) == "unknown" && validUTF8(text)) text else enc2utf8(text))
    put(c(head("S", length(bytes)), bytes))
  }
}

# Small pieces are joined, since a socket holds back a short write that follows another.
send_message <- function(value, connection, batch_bytes = 2^20) {
  pieces <- list()
  size <- 0
  flush <- function() {
    bytes <- if (length(pieces) == 1) pieces[[1]] else unlist(pieces)
    tryCatch(writeBin(bytes, connection), error = signal_end, warning = signal_end)
    pieces <<- list()
    size <<- 0
  }
  write_value(value, function(piece) {
    if (size > 0 && size + length(piece) > batch_bytes) flush()
    pieces[[length(pieces) + 1]] <<- piece
    size <<- size + length(piece)
  })
  flush()
}

# A read may give less than was asked for. Only one that gives nothing is the end.
read_bytes <- function(connection, count) {
  # The count may itself be still to read.
  force(count)
  bytes <- readBin(connection, "raw", count)
  while (length(bytes) < count) {
    more <- readBin(connection, "raw", count - length(bytes))
    if (length(more) == 0) signal_end()
    bytes <- c(bytes, more)
  }
  bytes
}

# A list of single numbers, or of single strings, becomes a vector.
simplify <- function(items) {
  all_are <- function(test) all(vapply(items, function(item) test(item) && length(item) == 1, NA))
  if (length(items) > 0 && (all_are(is.numeric) || all_are(is.character))) unlist(items) else items
}

read_value <- function(connection) {
  take <- function(count) read_bytes(connection, count)
  count <- function() readBin(take(4), "integer", endian = "little")
  doubles <- function(count) readBin(take(8 * count), "double", count, endian = "little")
  switch(rawToChar(take(1)),
    N = NULL,
    "T" = TRUE,
    "F" = FALSE,
    I = as.double(count()),
    D = doubles(1),
    S = `Encoding<-`(rawToChar(take(count())), "UTF-8"),
    B = take(count()),
    V = doubles(count()),
    L = simplify(lapply(seq_len(count()), function(at) read_value(connection))),
    M = {
      items <- lapply(seq_len(2 * count()), function(at) read_value(connection))
      is_name <- seq_along(items) %% 2 == 1
      stats::setNames(items[!is_name], as.character(items[is_name]))
    },
    signal_end()
  )
}
