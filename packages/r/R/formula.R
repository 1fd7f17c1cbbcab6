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
  if (is.character(data)) stop("A term such as ", name_term(terms[[1]]), " needs a data frame.", call. = FALSE)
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

# Returns a request's data and options. `weights` is a column's name, or a number for each row.
apply_formula <- function(formula, data, weights, options) {
  parts <- read_formula(formula)
  if (!is.character(data)) {
    data <- as_frame(data)
    parts$exclude <- setdiff(parts$exclude, setdiff(all.vars(formula[[2]]), names(data)))
  }
  data <- add_terms(data, c(parts$response, parts$computed), environment(formula))
  if (is.numeric(weights)) {
    if (length(weights) != NROW(data)) stop("`weights` needs a number for each row of a data frame.", call. = FALSE)
    data[["(weights)"]] <- weights
    weights <- "(weights)"
  }
  exclude <- c(parts$exclude, options$exclude)
  options$exclude <- if (length(exclude) > 0) exclude
  own <- Filter(Negate(is.null), list(target = parts$target, candidates = parts$candidates, weights = weights))
  list(data = send_data(data), options = send_options(c(own, options)))
}
