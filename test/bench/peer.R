# The peer's side of the benchmark: Rscript peer.R WORK FILE [ARGUMENT]. Prints seconds, without start-up and reading.
args <- commandArgs(trailingOnly = TRUE)
data <- read.csv(args[2])
x <- data[names(data) != "y"]
y <- data$y
levels <- 1:9 / 10

risk <- function(quantiles) {
  error <- y - quantiles
  2 * mean(error * (rep(levels, each = length(y)) - (error < 0)), na.rm = TRUE)
}
grow <- function(columns) {
  ranger::ranger(x = x[columns], y = y, num.trees = 1000, quantreg = TRUE, keep.inbag = TRUE, replace = FALSE,
                 sample.fraction = 0.5, min.node.size = 10, mtry = length(columns), num.threads = 1, verbose = FALSE)
}
ranger_risk <- function(columns) risk(predict(grow(columns), type = "quantiles", quantiles = levels)$predictions)
grf_risk <- function() {
  forest <- grf::quantile_forest(as.matrix(x), y, num.trees = 1000, quantiles = levels, mtry = ncol(x),
                                 min.node.size = 1, sample.fraction = 0.5, num.threads = 1)
  risk(predict(forest, quantiles = levels, num.threads = 1)$predictions)
}
# As many steps as we took, so that both sides fit the same number of forests.
forward <- function(steps) {
  chosen <- character()
  for (step in seq_len(steps)) {
    rest <- setdiff(names(x), chosen)
    risks <- parallel::mclapply(rest, function(name) ranger_risk(c(chosen, name)), mc.cores = parallel::detectCores())
    chosen <- c(chosen, rest[which.min(unlist(risks))])
  }
}

invisible(loadNamespace(if (args[1] == "grf") "grf" else "ranger"))
if (args[1] == "predict") {
  forest <- grow(names(x))
  fresh <- read.csv(args[3])
}
cat(system.time(switch(args[1],
  ranger = ranger_risk(names(x)),
  default = ranger::ranger(y ~ ., data, quantreg = TRUE, num.threads = 1, verbose = FALSE),
  grf = grf_risk(),
  select = forward(as.integer(args[3])),
  predict = predict(forest, fresh, type = "quantiles", quantiles = levels, num.threads = 1)
))[["elapsed"]])
