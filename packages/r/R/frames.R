# Turns data frames into the engine's typed columns, and its columns into data frames.

as_levels <- function(type, cells) {
  levels <- unique(cells[!is.na(cells)])
  list(type = type, values = as_doubles(match(cells, levels) - 1), levels = as.list(levels))
}

describe_column <- function(name, column) {
  if (inherits(column, "integer64")) {
    cells <- as.character(column)
    # Whole numbers too long for a double are codes, and two of them must not become one.
    column <- if (any(abs(as.double(cells)) >= 2^53, na.rm = TRUE)) cells else as.double(cells)
  }
  if (is.factor(column)) {
    as_levels("category", as.character(column))
  } else if (inherits(column, "Date")) {
    list(type = "date", values = as_doubles(864e5 * as.double(column)))
  } else if (inherits(column, "POSIXt")) {
    list(type = "date", values = as_doubles(1000 * as.double(as.POSIXct(column))))
  } else if (inherits(column, "difftime")) {
    list(type = "number", values = as_doubles(as.double(column, units = "hours")), units = "hours")
  } else if (is.numeric(column) || (is.logical(column) && all(is.na(column)))) {
    list(type = "number", values = as_doubles(column))
  } else if (is.character(column) || is.logical(column)) {
    as_levels("string", as.character(column))
  } else {
    stop("Column \"", name, "\" is a ", class(column)[1], ". Make it numbers, text, dates or a factor.", call. = FALSE)
  }
}

# A path stays as it is. A matrix inside a frame, such as an ensemble, becomes columns name.1, name.2 and so on.
send_data <- function(data) {
  if (is.character(data) && is.null(dim(data))) return(as.list(path.expand(data)))
  data <- as_frame(data)
  columns <- lapply(seq_along(data), function(at) {
    column <- data[[at]]
    name <- names(data)[at]
    parts <- if (is.matrix(column)) lapply(seq_len(ncol(column)), function(part) column[, part]) else list(column)
    if (length(parts) > 1) name <- paste0(name, ".", seq_along(parts))
    unname(Map(function(own, part) c(list(name = own), describe_column(own, part)), name, parts))
  })
  list(columns = unlist(columns, recursive = FALSE))
}

as_frame <- function(data) {
  if (is.data.frame(data)) return(as.data.frame(data))
  if (is.matrix(data) || is.list(data)) return(as.data.frame(data, optional = is.list(data), stringsAsFactors = FALSE))
  stop("The data must be a data frame, a matrix or a path, not a ", class(data)[1], ".", call. = FALSE)
}

receive_frame <- function(columns) {
  cells <- lapply(columns, function(column) {
    values <- replace(column$values, is.nan(column$values), NA)
    switch(column$type,
      string = as.character(column$levels)[values + 1],
      integer = as.integer(values),
      boolean = values == 1,
      values
    )
  })
  names(cells) <- vapply(columns, function(column) column$name, "")
  list2DF(cells)
}

# Options may be written as node_size, node.size or nodeSize.
send_options <- function(options) {
  if (length(options) == 0) return(NULL)
  if (is.null(names(options)) || !all(nzchar(names(options)))) stop("Every option needs a name.", call. = FALSE)
  names(options) <- tolower(gsub("([A-Z])", "_\\1", chartr(".", "_", names(options))))
  Map(function(name, value) {
    if (is.data.frame(value)) return(send_data(value))
    if (is.function(value) || is.language(value)) stop("`", name, "` cannot be a ", class(value)[1], ".", call. = FALSE)
    if (name %in% c("out", "config", "observations") && is.character(value)) return(path.expand(value))
    if (name %in% c("members", "field", "thresholds") && !is.null(names(value))) as.list(value) else value
  }, names(options), options)
}
