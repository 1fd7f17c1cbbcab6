# The functions that users call. Their help pages are in man/.

# A model holds only plain values, so it survives saveRDS. A formula is kept only if new rows need its terms.
make_model <- function(reply, formula = NULL) {
  result <- reply$document
  variables <- unique(as.character(unlist(reply$variables)))
  results <- if (identical(result$kind, "groups")) lapply(result$groups, `[[`, "result") else list(result)
  selected <- if (is.null(result)) variables else unique(as.character(unlist(lapply(results, `[[`, "selected"))))
  parts <- if (!is.null(formula)) read_formula(formula)
  structure(class = "forestep", list(
    selected = selected,
    steps = if (!is.null(result)) receive_frame(reply$tables$steps),
    result = result,
    text = if (is.null(result)) paste0("A forestep model of ", toString(variables), ".") else reply$text,
    json = reply$json,
    model = reply$model,
    variables = variables,
    formula = if (length(c(parts$response, parts$computed)) > 0) formula
  ))
}

make_study <- function(reply) {
  tables <- lapply(reply$tables, receive_frame)
  structure(c(tables, list(result = reply$document, text = reply$text, json = reply$json)), class = "forestep_study")
}

check_model <- function(object) {
  if (!inherits(object, "forestep")) stop("The model must come from forestep() or forestep_load().", call. = FALSE)
}

# Returns new rows with the computed terms that the model uses.
send_new_rows <- function(object, data, with_response) {
  check_model(object)
  if (is.null(object$formula)) return(send_data(data))
  parts <- read_formula(object$formula)
  used <- Filter(function(term) name_term(term) %in% object$variables, parts$computed)
  send_data(add_terms(data, c(if (with_response) parts$response, used), environment(object$formula)))
}

forestep <- function(formula, data, ..., weights = NULL, progress = interactive()) {
  request <- apply_formula(formula, data, weights, list(...))
  make_model(call_engine(c(list(verb = "select"), request), progress), formula)
}

forestep_study <- function(formula, data, ..., weights = NULL, progress = interactive()) {
  make_study(call_engine(c(list(verb = "study"), apply_formula(formula, data, weights, list(...))), progress))
}

forestep_refit <- function(object, data, ..., progress = interactive()) {
  data <- send_new_rows(object, data, TRUE)
  options <- send_options(list(like = object$model, ...))
  make_model(call_engine(list(verb = "fit", data = data, options = options), progress), object$formula)
}

predict.forestep <- function(object, newdata, quantiles = 1:9 / 10, ...) {
  if (missing(newdata)) stop("`newdata` is required, since a model does not keep its training rows.", call. = FALSE)
  if (!is.numeric(quantiles) || length(quantiles) == 0 || !isTRUE(all(quantiles > 0 & quantiles < 1))) {
    stop("`quantiles` must be levels above 0 and below 1.", call. = FALSE)
  }
  if ("keep" %in% names(list(...))) stop("A matrix cannot `keep` columns. Use cbind() with `newdata`.", call. = FALSE)
  # seq(0.1, 0.9, 0.1) has 0.30000000000000004 where it means 0.3.
  quantiles <- as.double(sprintf("%.14g", quantiles))
  levels <- sort(unique(quantiles))
  request <- list(verb = "predict", model = object$model, data = send_new_rows(object, newdata, FALSE))
  reply <- call_engine(c(request, list(options = send_options(list(quantiles = levels, ...)))))
  forecasts <- do.call(cbind, receive_frame(reply$tables$forecasts))
  forecasts[, c(match(quantiles, levels), seq_len(ncol(forecasts))[-seq_along(levels)]), drop = FALSE]
}

forestep_score <- function(object, newdata, ...) {
  data <- send_new_rows(object, newdata, TRUE)
  reply <- call_engine(list(verb = "score", model = object$model, data = data, options = send_options(list(...))))
  structure(receive_frame(reply$tables$scores), text = reply$text)
}

forestep_load <- function(path) {
  reply <- call_engine(list(verb = "load", model = path.expand(path)))
  if (!is.null(reply$model)) return(make_model(reply))
  if (identical(reply$document$kind, "study")) return(make_study(reply))
  stop(path, " holds neither a model nor a study.", call. = FALSE)
}

forestep_save <- function(object, path) {
  check_model(object)
  writeBin(object$model, path)
  invisible(path)
}

forestep_report <- function(object, path) {
  if (is.null(object$json)) stop("A model file has no report. Load the folder that `out` wrote.", call. = FALSE)
  writeBin(charToRaw(call_engine(list(verb = "report", json = object$json))$text), path)
  invisible(path)
}
