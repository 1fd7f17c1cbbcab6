# Data cross exactly, and formulas mean what they do elsewhere in R.
source("shared/helpers.R")

levels <- c("NA", "007", "7", "7.0", "null", "\u540d\u524d", NA)
odd <- data.frame(`the code, so far` = factor(rep(levels, 30)), `y 1` = 10 * 0:6 + rnorm(210), check.names = FALSE)
odd$gappy <- replace(rnorm(210), 1:20, NA)
fit <- suppressWarnings(forestep(`y 1` ~ `the code, so far` + gappy, odd, trees = 20))
stopifnot(
  identical(fit$selected, "the code, so far"),
  fit$result$rows$used == 210,
  abs(predict(fit, odd[1:7, ], quantiles = 0.5) - 10 * 0:6) < 2,
  abs(predict(fit, list(`the code, so far` = "007"), quantiles = 0.5) - 10) < 2
)

# The hash covers every bit of the columns. A file with 17 digits holds the same doubles.
edge <- data.frame(x = c(0.1 + 0.2, 1 + 2^-52, 5e-324, 1.7e308, -999, 9999.9, 20200101, 1 / 3, rnorm(32)), y = rnorm(40))
write.csv(lapply(edge, sprintf, fmt = "%.17g"), "edge.csv", row.names = FALSE, quote = FALSE)
hash_bits <- function(data, ...) suppressWarnings(forestep(y ~ x, data, trees = 10, ...))$result$dataHash
exact <- hash_bits(edge)
edge$x[2] <- 1
stopifnot(identical(exact, hash_bits("edge.csv", missing = "none")), !identical(exact, hash_bits(edge)))

find_hash <- function(date) forestep(obs ~ raw, cbind(weather[-6], date), time = "date", trees = 10)$result$dataHash
zoned <- structure(as.POSIXct(format(weather$date), tz = "UTC"), tzone = "America/New_York")
stopifnot(identical(find_hash(weather$date), find_hash(zoned)))

curved <- forestep(log(dist) ~ log(speed), cars[sample(50), ], trees = 20, weights = rep(1:2, 25))
stopifnot(identical(curved$selected, "log(speed)"), abs(exp(predict(curved, data.frame(speed = 20), 0.5)) - 55) < 15)
stopifnot(!"raw" %in% names(forestep(obs ~ . - raw - date, weather, trees = 10)$result$steps[[1]]$risks))

fails_with("`node_size`", forestep(obs ~ ., weather, node_size = -1))
fails_with("Did you mean \"trees\"", forestep(obs ~ ., weather, tres = 5))
fails_with("Did you mean \"wind\"", forestep(obs ~ wnd, weather))
fails_with("interactions", forestep(obs ~ wind:cloud, weather))
stopifnot(inherits(tryCatch(predict(curved, data.frame(speed = 1e9)), warning = identity), "forestep_warning"))
stopifnot(length(list.files(tempdir())) == 0)
