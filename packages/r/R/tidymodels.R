# For tidymodels. Its packages are only suggested, so nothing here runs until they are loaded.

tidy.forestep <- function(x, ...) {
  if (is.null(x$steps)) stop("This model file has no steps. Load the folder that `out` wrote.", call. = FALSE)
  steps <- x$steps
  names(steps)[max(which(names(steps) == "variable"))] <- "term"
  as_tidy(steps)
}

tidy.forestep_study <- function(x, ...) as_tidy(x$summary)

as_tidy <- function(frame) if (isNamespaceLoaded("tibble")) structure(frame, class = c("tbl_df", "tbl", "data.frame")) else frame

# Makes "forestep" an engine of parsnip::rand_forest().
register_engine <- function(...) {
  model <- "rand_forest"
  engine <- "forestep"
  if (utils::packageVersion("parsnip") < "1.3.0" || engine %in% parsnip::get_from_env(model)$engine) return(invisible())
  if (!"quantile regression" %in% parsnip::get_from_env("rand_forest_modes")) parsnip::set_model_mode(model, "quantile regression")

  describe_predict <- function(post, ...) {
    arguments <- list(object = quote(object$fit), newdata = quote(new_data), ...)
    list(pre = NULL, post = post, func = c(fun = "predict"), args = arguments)
  }
  for (mode in c("regression", "quantile regression")) {
    parsnip::set_model_engine(model, mode, engine)
    parsnip::set_dependency(model, engine, "forestep", mode)
    parsnip::set_fit(model, mode, engine, list(
      interface = "data.frame", protect = c("x", "y", "weights"), func = c(pkg = "forestep", fun = "forestep"),
      defaults = list(progress = FALSE)
    ))
    parsnip::set_encoding(model, mode, engine, list(
      predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE, allow_sparse_x = FALSE
    ))
    quantiles <- describe_predict(parsnip::matrix_to_quantile_pred, quantiles = quote(object$spec$quantile_levels))
    parsnip::set_pred(model, mode, engine, "quantile", quantiles)
  }
  parsnip::set_pred(model, "regression", engine, "numeric", describe_predict(NULL, type = "response"))

  own_names <- c(mtry = "mtry", trees = "trees", min_n = "node_size")
  for (name in names(own_names)) {
    parsnip::set_model_arg(model, engine, name, own_names[[name]], list(pkg = "dials", fun = name), has_submodel = FALSE)
  }
}

.onLoad <- function(libname, pkgname) {
  if (isNamespaceLoaded("parsnip")) register_engine()
  setHook(packageEvent("parsnip", "onLoad"), register_engine)
}
