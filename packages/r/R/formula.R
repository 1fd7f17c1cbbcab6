# Reads a formula into the options target, candidates and exclude, and into the columns that have to be computed.

name_term <- function(term) if (is.name(term)) as.character(term) else deparse1(term)

# Returns the terms that are added and those that are taken away.
split_terms <- function(term, is_added = TRUE) {
  operator <- if (is.call(term)) deparse1(term[[1]]) else ""
  if (operator %in% c("+", "-", "(")) {
    signs <- xor(is_added, operator == "-" & seq_along(term[-1]) == length(term) - 1)
    parts <- Map(split_terms, as.list(term)[-1], signs)
    return(lapply(c(added = 1, removed = 2), function(side) do.call(c, lapply(parts, `[[`, side))))
  }
  if (operator %in% c(":", "*", "^", "/", "|", "%in%", "offset")) {
    stop(
      "The formula cannot hold ", deparse1(term), ". Forests find interactions by themselves; ",
      "write I(...) for arithmetic, and use `minus` for an offset.",
      call. = FALSE
    )
  }
  own <- if (is.numeric(term)) list() else list(term)
  if (is_added) list(added = own, removed = list()) else list(added = list(), removed = own)
}

read_formula <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    stop("The first argument must be a formula such as y ~ . or y ~ a + b.", call. = FALSE)
  }
  terms <- split_terms(formula[[3]])
  added <- vapply(terms$added, name_term, "")
  removed <- vapply(terms$removed, name_term, "")
  if (length(added) == 0) stop("The formula names no candidate.", call. = FALSE)
  list(
    target = name_term(formula[[2]]),
    candidates = if (!"." %in% added) added,
    # In log(y) ~ ., the column y would give the response away.
    exclude = c(removed, if ("." %in% added && is.call(formula[[2]])) all.vars(formula[[2]])),
    response = Filter(is.call, list(formula[[2]])),
    computed = Filter(is.call, terms$added)
  )
}

# Adds a column for each term such as log(x).
add_terms <- function(data, terms, environment) {
  if (length(terms) == 0) return(data)
  if (is_path(data)) stop("A term such as ", name_term(terms[[1]]), " needs a data frame.", call. = FALSE)
  data <- as_frame(data)
  for (term in terms) {
    values <- eval(term, data, environment)
    if (NCOL(values) > 1 || inherits(values, "poly") || !is.null(attr(values, "scaled:center"))) {
      stop("The term ", name_term(term), " must give one column, from each row alone.", call. = FALSE)
    }
    data[[name_term(term)]] <- values
  }
  data
}

# saveRDS would store all that the formula's caller could see, which may include a password. So the formula gets an
# environment with only what its terms name, and what the local functions among those name in turn.
detach_formula <- function(formula, columns) {
  sources <- list()
  copies <- list()
  copy_names <- function(names, source) {
    if (identical(source, topenv(source)) || identical(source, emptyenv())) return(source)
    is_own <- vapply(names, exists, NA, envir = source, inherits = FALSE)
    parent <- copy_names(names, parent.env(source))
    at <- Position(function(known) identical(known, source), sources, nomatch = length(sources) + 1)
    if (at > length(sources)) {
      sources[[at]] <<- source
      copies[[at]] <<- new.env(parent = parent)
    }
    copy <- copies[[at]]
    for (name in setdiff(names[is_own], ls(copy, all.names = TRUE))) {
      # An argument that is missing has no value.
      value <- tryCatch(list(get(name, source)), error = function(error) NULL)
      if (is.null(value)) next
      copy[[name]] <- value <- value[[1]]
      if (typeof(value) != "closure") next
      free <- setdiff(unlist(lapply(c(body(value), formals(value)), all.names)), names(formals(value)))
      environment(value) <- copy_names(free, environment(value))
      copy[[name]] <- utils::removeSource(value)
    }
    copy
  }
  named <- setdiff(all.names(formula), intersect(all.vars(formula), columns))
  environment(formula) <- copy_names(named, environment(formula))
  formula
}

# Evaluates `weights` or `subset`. An expression that names a column is evaluated in the data, as by lm. Any other is
# the argument's own `value`, which is right through any number of wrappers.
look_in <- function(data, expression, value, environment) {
  if (!is_path(data) && any(all.vars(expression) %in% names(data))) eval(expression, data, environment) else value
}

# Returns a column's name, a number for each row, or NULL. A bare column goes by name, so that it is no candidate.
find_weights <- function(data, expression, value, environment) {
  name <- if (is.name(expression)) as.character(expression)
  if (is_path(data)) {
    is_defined <- is.null(name) || (exists(name, environment) && !is.function(value))
    return(if (is_defined) value else name)
  }
  if (isTRUE(name %in% names(data))) name else look_in(data, expression, value, environment)
}

# Returns the data with a column for numeric `weights` and only the rows of `subset`, and the name of the weights.
choose_rows <- function(data, weights, subset) {
  if (is_path(data) && (is.numeric(weights) || !is.null(subset))) {
    stop("`subset`, and `weights` as numbers, need a data frame.", call. = FALSE)
  }
  if (is.numeric(weights)) {
    if (length(weights) != nrow(data)) stop("`weights` needs a number for each row of a data frame.", call. = FALSE)
    data[["(weights)"]] <- weights
    weights <- "(weights)"
  }
  if (is.logical(subset)) {
    if (!length(subset) %in% c(1, nrow(data))) stop("`subset` needs TRUE or FALSE for each row.", call. = FALSE)
    subset <- which(rep_len(subset, nrow(data)))
  }
  if (!is.null(subset)) {
    rows <- if (is.character(subset)) match(subset, rownames(data)) else if (is.numeric(subset)) seq_len(nrow(data))[subset]
    if (is.null(rows) || anyNA(rows)) stop("`subset` must be a condition, or name or number rows of the data.", call. = FALSE)
    data <- data[rows, , drop = FALSE]
  }
  list(data = data, weights = weights)
}

# Returns the rows to use, and a request's options.
apply_formula <- function(formula, data, weights, subset, options) {
  parts <- read_formula(formula)
  if (!is_path(data)) parts$exclude <- setdiff(parts$exclude, setdiff(all.vars(formula[[2]]), names(data)))
  chosen <- choose_rows(add_terms(data, c(parts$response, parts$computed), environment(formula)), weights, subset)
  exclude <- c(parts$exclude, options$exclude)
  options$exclude <- if (length(exclude) > 0) exclude
  own <- Filter(Negate(is.null), list(target = parts$target, candidates = parts$candidates, weights = chosen$weights))
  list(data = chosen$data, options = send_options(c(own, options)))
}

# Returns the formula and the data that candidates `x` and a response `y` stand for.
join_x_and_y <- function(x, y) {
  if (is_path(x)) stop("The first argument must be a formula such as y ~ ., or a table of candidates.", call. = FALSE)
  x <- as_frame(x)
  if (is.data.frame(y) && length(y) == 1) y <- y[[1]]
  if (!is.atomic(y) || NCOL(y) != 1 || NROW(y) != nrow(x)) {
    stop("`y` needs a number for each row of `x`, or one of two labels.", call. = FALSE)
  }
  target <- "y"
  while (target %in% names(x)) target <- paste0(target, "_")
  x[[target]] <- if (is.object(y) && !is.numeric(y)) y else as.vector(y)
  list(formula = stats::reformulate(".", target, env = baseenv()), data = x)
}
