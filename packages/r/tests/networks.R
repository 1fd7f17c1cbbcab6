# The options for networks of stations take R's own shapes.
source("shared/helpers.R")
# A new site and a target that the hour gives away are both worth a warning.
options(warn = -1)

fit <- forestep(obs ~ I(2 * wind), weather[1:300, ], minus = "raw", time = "date", site = "site", trees = 10)
recent <- transform(weather[301:470, ], obs = obs + 3)
forecasts <- predict(fit, weather[471:480, ], 0.5, recent = recent, corrections = TRUE, status = TRUE)
stopifnot(is.data.frame(forecasts), forecasts$status == "ok", forecasts$shift > 1)

scores <- forestep_score(fit, cbind(recent, warn = 12), above = c("warn", 15), against = c(old = "raw"), adapt = "2d")
stopifnot(setequal(attr(scores, "reliability")[[1]], c("above_warn", "above15")), "old" %in% unlist(attr(scores, "comparisons")))

groups <- forestep(obs ~ wind, weather, minus = "raw", by = "site", fallback = TRUE, time = "date", trees = 10)
stopifnot(!anyNA(predict(groups, data.frame(site = "north", raw = 10, wind = 0))))
forestep_report(groups, "east.html", group = "east")
fails_with("north", forestep_report(groups, "north.html", group = "north"))

# The calendar is that of the times' own zone.
hourly <- data.frame(time = as.POSIXct("2021-03-01", tz = "America/New_York") + 5 * 3600 * 1:500)
hourly$y <- as.POSIXlt(hourly$time)$hour + rnorm(500, sd = 0.1)
on_the_wall <- transform(hourly, time = as.POSIXct(format(time), tz = "UTC"))
find_risk <- function(data) forestep(y ~ ., data, time = "time", calendar = TRUE, trees = 10)$result$steps[[1]]$risks
stopifnot(identical(find_risk(hourly), find_risk(on_the_wall)))

coded <- transform(weather, direction = (wind * 100) %% 360, wind = NULL, noise = replace(noise, 1:5, 99))
find_hash <- function(data, ...) forestep(obs ~ ., data, time = "date", angles = "direction", trees = 10, ...)$result$dataHash
stopifnot(identical(find_hash(coded, missing = c(noise = 99)), find_hash(transform(coded, noise = replace(noise, 1:5, NA)))))
