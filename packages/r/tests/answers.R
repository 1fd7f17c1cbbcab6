# The frontier, costs, worth, labels, and what a saved model may not hold.
source("shared/helpers.R")

data <- transform(weather[c("wind", "cloud", "noise")], y = with(weather, obs - raw - 2 * (site == "east")))
data[["wind, again"]] <- data$wind + rnorm(480) / 100
fit <- forestep(y ~ ., data)
stopifnot(
  identical(fit$frontier$size, lengths(fit$frontier$variables)),
  setequal(fit$frontier$variables[[which(fit$frontier$selected)]], fit$selected),
  identical(fit$worth$variable, fit$selected),
  setequal(c(fit$worth$variable[1], fit$worth$stand_ins[[1]]), c("wind", "wind, again")),
  identical(fit$worth$stand_ins[[2]], character()),
  identical(nrow(suppressWarnings(forestep(y ~ noise, data))$worth), 0L)
)

prices <- c(wind = 10, `wind, again` = 1, cloud = 2, noise = 1)
table <- data.frame(name = names(prices), cost = prices)
write.csv(table, "costs.csv", row.names = FALSE)
for (costs in list(prices, as.list(prices), table, "costs.csv")) {
  cheap <- forestep(y ~ ., data, costs = costs)
  stopifnot(identical(cheap$selected, c("wind, again", "cloud")), cheap$frontier$cost[cheap$frontier$selected] == 3)
}
fails_with("twice", forestep(y ~ ., data, costs = c(prices, wind = 2)))
bundled <- forestep(y ~ ., data, together = list(air = c("wind", "cloud"), c("cloud", "noise")))
stopifnot(identical(bundled$selected, "air"))

draws <- function(model, text) {
  pdf("frontier.pdf", compress = FALSE, useKerning = FALSE)
  plot(model)
  dev.off()
  any(grepl(text, readLines("frontier.pdf", warn = FALSE), fixed = TRUE, useBytes = TRUE))
}
stopifnot(draws(fit, "(Variables)"), draws(cheap, "(Cost)"), draws(forestep(y ~ wind, data, preset = "honest", trees = 20), "(wind)"))
forestep_report(fit, tempfile(), figures = "figures")
stopifnot(file.exists("figures/risk-by-number-of-variables.svg"))

study <- forestep_study(y ~ ., data, trees = 20, methods = c("selected", "full"))
stopifnot(with(study$sizes, crps[size == 1] > crps[size == 2]))

frost <- factor(ifelse(data$y < -1, "frost", "mild"))
event <- forestep(data[c("wind", "noise")], frost)
chances <- predict(event, data)
stopifnot(
  identical(colnames(chances), c("frost", "mild")),
  mean((chances[, "frost"] > 0.5) == (frost == "frost")) > 0.8,
  identical(unname(predict(event, data, type = "response")), chances[, "frost"]),
  identical(colnames(predict(forestep(I(y > 0) ~ wind, data), data)), c("TRUE", "FALSE"))
)
fails_with("is the chance of", predict(event, data, quantiles = 0.5))

# The formula keeps what its terms need, and nothing else of its caller's.
calibrate <- function(url, unused) {
  shift <- 5
  move <- function(x, by = shift) if (by > 1) move(x + 1, by - 1) else x
  forestep(y ~ move(wind) + I(cloud * shift), data, trees = 20)
}
stored <- serialize(calibrate("redis://:hunter2@127.0.0.1"), NULL)
stopifnot(
  length(grepRaw("hunter2", stored, fixed = TRUE)) == 0,
  identical(predict(unserialize(stored), data), predict(calibrate(), data)),
  "move(wind)" %in% unserialize(stored)$selected
)
