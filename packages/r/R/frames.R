# Turns data frames into the engine's typed columns, and its columns into data frames.

as_levels <- function(type, cells) {
  levels <- unique(cells[!is.na(cells)])
  list(type = type, values = as_doubles(match(cells, levels) - 1), levels = as.list(levels))
}

describe_column <- function(column) {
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
    zone <- c(attr(column, "tzone"), "")[1]
    # R shows a time that names no zone in the machine's.
    if (!nzchar(zone)) zone <- suppressWarnings(Sys.timezone())
    times <- list(type = "date", values = as_doubles(1000 * as.double(as.POSIXct(column))))
    c(times, if (!is.na(zone) && nzchar(zone)) list(zone = zone))
  } else if (inherits(column, "difftime")) {
    list(type = "number", values = as_doubles(as.double(column, units = "hours")), units = "hours")
  } else if (is.numeric(column) || (is.logical(column) && all(is.na(column)))) {
    list(type = "number", values = as_doubles(column))
  } else if (is.character(column) || is.logical(column)) {
    as_levels("string", as.character(column))
  } else {
    # The engine refuses it only if it is used.
    kind <- c(setdiff(class(column), "AsIs"), typeof(column))[1]
    list(unusable = if (inherits(column, "sfc")) "geometry" else "objects", holds = paste("a", kind))
  }
}

# A path stays as it is. A matrix inside a frame, such as an ensemble, becomes columns name.1, name.2 and so on.
hold_data <- function(data) {
  if (is_path(data)) return(as.list(path.expand(data)))
  data <- as_frame(data)
  widths <- vapply(data, function(column) if (is.matrix(column)) ncol(column) else 1L, 0L, USE.NAMES = FALSE)
  source <- rep(seq_along(data), widths)
  part <- sequence(widths)
  names <- paste0(names(data)[source], ifelse(widths[source] > 1, paste0(".", part), ""))
  convert <- function(at) {
    column <- .subset2(data, source[at])
    c(list(name = names[at]), describe_column(if (is.matrix(column)) column[, part[at]] else column))
  }
  hold(list(names = as.list(names), rows = nrow(data)), function(need) lapply(unlist(need$parts) + 1, convert))
}

is_path <- function(data) is.character(data) && is.null(dim(data))

as_frame <- function(data) {
  if (is_path(data)) return(data)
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

# In these options, the names of a vector are part of the value.
named_options <- c("members", "field", "thresholds", "against", "missing")

# Prices are named numbers, a data frame with the columns name and cost, or a file. A name that is given twice stays so.
list_prices <- function(costs) {
  if (is.data.frame(costs)) {
    if (!all(c("name", "cost") %in% names(costs))) stop("`costs` needs the columns name and cost.", call. = FALSE)
    costs <- stats::setNames(as.vector(costs$cost), costs$name)
  }
  if (!is.null(names(costs))) paste0(names(costs), "=", costs) else if (is.character(costs)) path.expand(costs) else costs
}

# Options may be written as node_size, node.size or nodeSize.
send_options <- function(options) {
  if (length(options) == 0) return(NULL)
  if (is.null(names(options)) || !all(nzchar(names(options)))) stop("Every option needs a name.", call. = FALSE)
  names(options) <- tolower(gsub("([A-Z])", "_\\1", chartr(".", "_", names(options))))
  Map(function(name, value) {
    if (name == "costs") return(list_prices(value))
    if (is.data.frame(value)) return(hold_data(value))
    if (inherits(value, "forestep")) return(hold_model(value))
    if (is.function(value) || is.language(value)) stop("`", name, "` cannot be a ", class(value)[1], ".", call. = FALSE)
    if (name %in% c("out", "config", "observations", "recent") && is.character(value)) return(path.expand(value))
    if (name == "together" && any(nzchar(names(value)))) {
      return(paste0(names(value), ifelse(nzchar(names(value)), "=", ""), vapply(value, paste, "", collapse = ",")))
    }
    if (name %in% named_options && !is.null(names(value))) as.list(value) else value
  }, names(options), options)
}
