# The functions that users call. Their help pages are in man/.

# A model holds only plain values, so it survives saveRDS. A formula is kept only if new rows need its terms.
make_model <- function(reply, formula = NULL, data = NULL) {
  result <- reply$document
  variables <- unique(as.character(unlist(reply$variables)))
  results <- if (identical(result$kind, "groups")) lapply(result$groups, `[[`, "result") else list(result)
  selected <- if (is.null(result)) variables else unique(as.character(unlist(lapply(results, `[[`, "selected"))))
  parts <- if (!is.null(formula)) read_formula(formula)
  structure(class = "forestep", list(
    selected = selected,
    steps = if (!is.null(result)) receive_frame(reply$tables$steps),
    frontier = tabulate_sets(reply$tables$frontier, results, "frontier", "variables"),
    worth = tabulate_sets(reply$tables$worth, results, "worth", "standIns"),
    labels = unlist(reply$labels),
    result = result,
    text = if (is.null(result)) paste0("A forestep model of ", toString(variables), ".") else reply$text,
    json = reply$json,
    model = reply$model,
    key = reply$modelKey,
    variables = variables,
    out_of_bag = if (!is.null(reply$outOfBag)) lapply(reply$outOfBag, label_rows, data),
    formula = if (length(c(parts$response, parts$computed)) > 0) detach_formula(formula, names(data))
  ))
}

# The engine's table joins the names of its last column with commas, which a name may hold too. Here they are a list.
tabulate_sets <- function(table, results, name, field) {
  if (is.null(table)) return(NULL)
  frame <- receive_frame(table)
  rows <- do.call(c, lapply(results, `[[`, name))
  frame[[ncol(frame)]] <- lapply(rows, function(row) as.character(unlist(row[[field]])))
  frame
}

label_rows <- function(values, data) {
  stats::setNames(replace(values, is.nan(values), NA), if (length(rownames(data)) == length(values)) rownames(data))
}

make_study <- function(reply) {
  tables <- lapply(reply$tables, receive_frame)
  structure(c(tables, list(result = reply$document, text = reply$text, json = reply$json)), class = "forestep_study")
}

check_model <- function(object) {
  if (!inherits(object, "forestep")) stop("The model must come from forestep() or forestep_load().", call. = FALSE)
}

# Returns new rows with the computed terms that the model uses.
add_model_terms <- function(object, data, with_response) {
  check_model(object)
  if (is.null(object$formula)) return(data)
  parts <- read_formula(object$formula)
  used <- Filter(function(term) name_term(term) %in% object$variables, parts$computed)
  add_terms(data, c(if (with_response) parts$response, used), environment(object$formula))
}

forestep <- function(formula, data, ..., weights = NULL, subset = NULL, x, y, progress = interactive()) {
  if (!missing(x) || is.list(formula) || is.matrix(formula)) {
    if (missing(y) && missing(data) && (missing(x) || missing(formula))) stop("`y` is required.", call. = FALSE)
    joined <- join_x_and_y(if (missing(x)) formula else x, if (!missing(y)) y else if (missing(data)) formula else data)
    formula <- joined$formula
    data <- joined$data
  } else {
    data <- as_frame(data)
    weights <- find_weights(data, substitute(weights), weights, parent.frame())
    subset <- look_in(data, substitute(subset), subset, parent.frame())
  }
  request <- apply_formula(formula, data, weights, subset, list(...))
  reply <- call_engine(list(verb = "select", data = hold_data(request$data), options = request$options), progress)
  make_model(reply, formula, request$data)
}

forestep_study <- function(formula, data, ..., weights = NULL, subset = NULL, progress = interactive()) {
  data <- as_frame(data)
  weights <- find_weights(data, substitute(weights), weights, parent.frame())
  subset <- look_in(data, substitute(subset), subset, parent.frame())
  request <- apply_formula(formula, data, weights, subset, list(...))
  make_study(call_engine(list(verb = "study", data = hold_data(request$data), options = request$options), progress))
}

forestep_refit <- function(object, data, ..., weights = NULL, subset = NULL, progress = interactive()) {
  data <- as_frame(data)
  weights <- find_weights(data, substitute(weights), weights, parent.frame())
  subset <- look_in(data, substitute(subset), subset, parent.frame())
  chosen <- choose_rows(add_model_terms(object, data, TRUE), weights, subset)
  options <- send_options(list(like = object, weights = chosen$weights, ...))
  reply <- call_engine(list(verb = "fit", data = hold_data(chosen$data), options = options), progress)
  make_model(reply, object$formula, chosen$data)
}

# Rows with observations, such as `recent`, need the model's terms too.
send_forecast_options <- function(object, options) {
  if (is.data.frame(options$recent)) options$recent <- add_model_terms(object, options$recent, TRUE)
  send_options(options)
}

# A matrix cannot hold the text of `status`.
as_forecasts <- function(frame) if (all(vapply(frame, is.numeric, NA))) do.call(cbind, frame) else frame

forecast_rows <- function(object, newdata, ...) {
  data <- hold_data(add_model_terms(object, newdata, FALSE))
  options <- send_forecast_options(object, list(...))
  request <- list(verb = "predict", model = hold_model(object), data = data, options = options)
  receive_frame(call_engine(request)$tables$forecasts)
}

predict.forestep <- function(object, newdata, quantiles = 1:9 / 10, ..., type = c("quantiles", "response")) {
  if (missing(newdata)) {
    stop("`newdata` is required. For the training rows, fitted() gives out-of-bag medians.", call. = FALSE)
  }
  type <- match.arg(type)
  if (!is.null(list(...)$out)) {
    asked <- if (!missing(quantiles)) list(quantiles = quantiles)
    do.call(forecast_rows, c(list(object, newdata, ...), asked))
    return(invisible(list(...)$out))
  }
  if (type != "response" && "keep" %in% names(list(...))) {
    stop("A matrix cannot `keep` columns. Use cbind() with `newdata`.", call. = FALSE)
  }
  if (!is.null(object$labels) && missing(quantiles)) {
    chances <- forecast_rows(object, newdata, ...)
    return(if (type == "response") label_rows(chances[[1]], newdata) else as_forecasts(chances))
  }
  if (type == "response") {
    if (!missing(quantiles)) stop("type = \"response\" gives the mean, and takes no `quantiles`.", call. = FALSE)
    return(label_rows(forecast_rows(object, newdata, quantiles = 0.5, mean = TRUE, ...)$mean, newdata))
  }
  if (!is.numeric(quantiles) || length(quantiles) == 0 || !isTRUE(all(quantiles > 0 & quantiles < 1))) {
    stop("`quantiles` must be levels above 0 and below 1.", call. = FALSE)
  }
  # seq(0.1, 0.9, 0.1) has 0.30000000000000004 where it means 0.3.
  quantiles <- as.double(sprintf("%.14g", quantiles))
  levels <- sort(unique(quantiles))
  forecasts <- as_forecasts(forecast_rows(object, newdata, quantiles = levels, ...))
  forecasts[, c(match(quantiles, levels), seq_len(ncol(forecasts))[-seq_along(levels)]), drop = FALSE]
}

forestep_score <- function(object, newdata, ..., weights = NULL, subset = NULL) {
  newdata <- as_frame(newdata)
  weights <- find_weights(newdata, substitute(weights), weights, parent.frame())
  subset <- look_in(newdata, substitute(subset), subset, parent.frame())
  chosen <- choose_rows(add_model_terms(object, newdata, TRUE), weights, subset)
  options <- send_options(list(weights = chosen$weights, ...))
  reply <- call_engine(list(verb = "score", model = hold_model(object), data = hold_data(chosen$data), options = options))
  tables <- lapply(reply$tables, receive_frame)
  do.call(structure, c(list(tables$scores, text = reply$text, result = reply$document), tables[names(tables) != "scores"]))
}

forestep_load <- function(path) {
  reply <- call_engine(list(verb = "load", model = path.expand(path)))
  if (!is.null(reply$model)) return(make_model(reply))
  if (identical(reply$document$kind, "study")) return(make_study(reply))
  stop(path, " holds neither a model nor a study.", call. = FALSE)
}

forestep_save <- function(object, path) {
  call_engine(list(verb = "save", model = hold_model(object), json = object$json, path = path.expand(path)))
  invisible(path)
}

forestep_report <- function(object, path, group = NULL, figures = NULL) {
  if (is.null(object$json)) stop("This model has no report. Load the folder that `out` wrote.", call. = FALSE)
  request <- list(verb = "report", json = object$json)
  if (!is.null(group)) request$options <- list(group = unname(lapply(group, as.character)))
  if (!is.null(figures)) request$options$figures <- path.expand(figures)
  writeBin(charToRaw(call_engine(request)$text), path)
  invisible(path)
}
