# tidy and the parsnip engine, where their packages are installed.
source("shared/helpers.R")

x <- weather[c("raw", "wind", "site")]
own <- forestep(x, weather$obs, trees = 10, node_size = 15)

if (requireNamespace("generics", quietly = TRUE)) {
  tidied <- generics::tidy(own)
  stopifnot(identical(tidied$term[tidied$accepted], own$selected), identical(tidied$risk, own$steps$risk))
} else {
  message("tidy is skipped, since generics is not installed.")
}

if (requireNamespace("parsnip", quietly = TRUE)) {
  forest <- parsnip::set_engine(parsnip::rand_forest(trees = 10, min_n = 15), "forestep")
  levels <- c(0.1, 0.5, 0.9)
  quantiles <- parsnip::set_mode(forest, "quantile regression", quantile_levels = levels)
  forecasts <- predict(parsnip::fit_xy(quantiles, x, weather$obs), x[1:4, ])$.pred_quantile
  stopifnot(identical(unname(as.matrix(forecasts)), unname(predict(own, x[1:4, ], levels))))
  means <- parsnip::fit(parsnip::set_mode(forest, "regression"), obs ~ raw + wind + site, weather)
  stopifnot(identical(predict(means, x[1:4, ])$.pred, unname(predict(own, x[1:4, ], type = "response"))))
  weights <- parsnip::importance_weights(rep(1:2, 240))
  stopifnot(!is.null(parsnip::fit_xy(quantiles, x, weather$obs, case_weights = weights)$fit$result$weights))
} else {
  message("The parsnip engine is skipped, since parsnip is not installed.")
}
