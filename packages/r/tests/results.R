# The package gives the command's results, and models pass between them.
source("shared/helpers.R")

written <- lapply(weather, function(column) if (is.numeric(column)) sprintf("%.17g", column) else column)
write.csv(written, "weather.csv", row.names = FALSE, quote = FALSE)
flags <- c("weather.csv", "--target", "obs", "--minus", "raw", "--time", "date")
unlink(c("run", "study"), recursive = TRUE)
command("select", flags, "--out", "run")

fit <- forestep(obs ~ ., weather, minus = "raw", time = "date")
loaded <- forestep_load("run")
stopifnot(identical(fit$selected[1:2], c("wind", "site")), identical(fit$result, loaded$result))

saveRDS(fit, "fit.rds")
forestep_save(fit, "own.forestep")
forecasts <- predict(readRDS("fit.rds"), weather, quantiles = c(0.9, 0.1), above = 12)
printed <- read.csv(text = command("predict", "own.forestep", "weather.csv", "--quantiles", "0.1,0.9", "--above", "12"))
stopifnot(
  identical(forestep_load("own.forestep")[c("selected", "steps", "result")], fit[c("selected", "steps", "result")]),
  is.matrix(forecasts),
  identical(colnames(forecasts), c("q0.9", "q0.1", "above12")),
  identical(forecasts, predict(loaded, weather, quantiles = c(0.9, 0.1), above = 12)),
  # R does not read every decimal number to the nearest double.
  max(abs(forecasts - as.matrix(printed[colnames(forecasts)]))) < 1e-13,
  identical(predict(fit, weather[5, ], quantiles = c(0.9, 0.1), above = 12), forecasts[5, , drop = FALSE]),
  setequal(forestep_refit(fit, weather[1:300, ])$selected, fit$selected),
  grepl("has become worse", attr(forestep_score(fit, transform(weather, obs = obs + 9)), "text")),
  grepl("wind", capture.output(print(fit))[1]),
  any(grepl("Binomial test", capture.output(summary(fit))))
)

command("study", flags, "--methods", "selected,none", "--trees", "20", "--out", "study")
# Two sites share each date, of which a study warns.
study <- suppressWarnings(
  forestep_study(obs ~ ., weather, minus = "raw", time = "date", methods = c("selected", "none"), trees = 20)
)
stored <- suppressWarnings(forestep_load("study"))$result
stopifnot(identical(study$result[names(stored)], stored), nrow(study$forecasts) == 2 * nrow(weather))

# A result comes in R's own serialization, and is the same as when its values come one by one.
weather$site <- ifelse(weather$site == "east", "\u6771", "NA")
forestep_save(forestep(obs ~ wind + cloud, weather, by = "site", trees = 20), "groups.forestep")
for (path in c("run", "study", "groups.forestep")) {
  load_as <- function(form) forestep:::call_engine(list(verb = "load", model = path), result_as = form)$document
  stopifnot(length(load_as("R")) > 2, identical(load_as("R"), load_as(NULL)))
}

pdf("plot.pdf", compress = FALSE, useKerning = FALSE)
plot(fit)
invisible(dev.off())
stopifnot(any(grepl(" wind)", readLines("plot.pdf", warn = FALSE), fixed = TRUE, useBytes = TRUE)))
