# What works with lm works here.
source("shared/helpers.R")

find_hash <- function(...) forestep(..., trees = 10)$result$dataHash
few <- transform(weather[c("obs", "raw", "wind")], w = rep(1:3, 160))
w <- rep(1, 480)
weighted <- find_hash(obs ~ ., few, weights = "w")
wrapper <- function(formula, rows, own) find_hash(formula, rows, weights = own)
by_number <- wrapper(obs ~ . - w, few, 2 * few$w)
stopifnot(
  identical(find_hash(obs ~ ., few, weights = w), weighted),
  identical(find_hash(obs ~ . - w, few, weights = 2 * w), by_number),
  !identical(by_number, wrapper(obs ~ . - w, few, w))
)

few$wind[1] <- NA
chosen <- find_hash(obs ~ ., few[which(few$wind > 0), ], weights = w)
stopifnot(
  identical(find_hash(obs ~ ., few, weights = w, subset = wind > 0), chosen),
  identical(find_hash(obs ~ ., few, weights = w, subset = -which(is.na(wind) | wind <= 0)), chosen)
)
fails_with("`subset`", forestep(obs ~ ., few, subset = 400:500))

x <- weather[c("raw", "wind")]
fit <- forestep(x, weather$obs, trees = 10)
stopifnot(
  identical(fit$result$steps, forestep(y ~ ., cbind(x, y = weather$obs), trees = 10)$result$steps),
  identical(fit$result$steps, forestep(x = as.matrix(x), y = weather$obs, trees = 10)$result$steps),
  identical(predict(fit, x[3:4, ], type = "response"), setNames(predict(fit, x[3:4, ], mean = TRUE)[, "mean"], 3:4))
)
fails_with("`y` needs a number for each row", forestep(x, 1:3))

# A column that is not used is not refused.
odd <- cbind(x, y = weather$obs)
odd$geometry <- structure(as.list(1:480), class = c("sfc_POINT", "sfc"))
stopifnot(identical(find_hash(y ~ ., odd), fit$result$dataHash))
odd$nested <- I(as.list(1:480))
stopifnot(identical(predict(fit, odd), predict(fit, x)), identical(find_hash(y ~ . - nested, odd), fit$result$dataHash))
fails_with("\"nested\" holds a list, so it is no candidate", forestep(y ~ ., odd, trees = 10))
fails_with("\"nested\" holds a list", forestep(y ~ raw + nested, odd))

# Out-of-bag values belong to the chosen rows, on the target's scale.
gappy <- transform(weather, obs = replace(obs, 3, NA))
fit <- suppressWarnings(forestep(obs ~ wind + site, gappy, minus = "raw", subset = 2:401, trees = 30))
truth <- with(gappy, raw + 2 * wind + 2 * (site == "east"))[2:401]
stopifnot(
  identical(names(fitted(fit)), as.character(2:401)),
  identical(which(is.na(fitted(fit))), c(`3` = 2L)),
  identical(residuals(fit), gappy$obs[2:401] - fitted(fit)),
  mean(abs(fitted(fit) - truth), na.rm = TRUE) < 0.5
)
fails_with("default preset", fitted(suppressWarnings(forestep(obs ~ raw, weather, preset = "honest", trees = 10))))
