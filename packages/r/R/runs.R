# Work that goes on in the cluster while R does something else, and what it would cost. The help page is man/forestep_submit.Rd.

plan_work <- function(verb, formula, data, weights, subset, work, options) {
  request <- apply_formula(formula, data, weights, subset, options)
  call_engine(list(verb = verb, work = work, data = hold_data(request$data), options = request$options))
}

# A run holds no URL, since that may hold a password, and saveRDS would store it.
forestep_submit <- function(formula, data, ..., weights = NULL, subset = NULL, work = c("select", "study")) {
  data <- as_frame(data)
  weights <- find_weights(data, substitute(weights), weights, parent.frame())
  subset <- look_in(data, substitute(subset), subset, parent.frame())
  id <- plan_work("submit", formula, data, weights, subset, match.arg(work), list(...))$text
  structure(id, formula = detach_formula(formula, names(data)), class = "forestep_run")
}

print.forestep_run <- function(x, ...) {
  cat("The forestep run ", x, ".\n", sep = "")
  invisible(x)
}

forestep_estimate <- function(formula, data, ..., weights = NULL, subset = NULL, work = c("select", "study")) {
  data <- as_frame(data)
  weights <- find_weights(data, substitute(weights), weights, parent.frame())
  subset <- look_in(data, substitute(subset), subset, parent.frame())
  reply <- plan_work("estimate", formula, data, weights, subset, match.arg(work), list(...))
  c(reply$document, text = reply$text)
}

ask_run <- function(verb, run, options, progress = FALSE) {
  if (!is.character(run) || length(run) != 1) stop("`run` must come from forestep_submit(), or be its id.", call. = FALSE)
  call_engine(list(verb = verb, run = as.vector(run), options = send_options(options)), progress)
}

forestep_status <- function(run, ...) ask_run("status", run, list(...))$document

forestep_result <- function(run, ..., progress = interactive()) {
  reply <- ask_run("result", run, list(...), progress)
  if (is.null(reply$model)) make_study(reply) else make_model(reply, attr(run, "formula"))
}

forestep_cancel <- function(run, ...) {
  ask_run("cancel", run, list(...))
  invisible(run)
}
