# Rscript resident.R FILE selects on FILE, and prints the median seconds of a later one-row forecast.
library(forestep)

frame <- read.csv(commandArgs(TRUE)[1])
fit <- suppressWarnings(forestep(y ~ ., frame))
row <- frame[1, ]
time_once <- function() {
  started <- Sys.time()
  predict(fit, row)
  as.double(Sys.time() - started, units = "secs")
}
invisible(time_once())
cat(median(replicate(200, time_once())))
