# One group has a report of its own.
source("shared/helpers.R")

grouped <- forestep(obs ~ wind, weather, by = "site", trees = 10)
page <- readLines(forestep_report(grouped, tempfile(), group = "west"), encoding = "UTF-8")
stopifnot(any(grepl("site west</h1>", page, fixed = TRUE)))
