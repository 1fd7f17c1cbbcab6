library(forestep)
options(warn = 2)

# A machine without the command can still check the package.
if (!nzchar(Sys.which("forestep"))) {
  message("Skipped, since the forestep command is not on the PATH.")
  quit()
}

command <- function(...) system2("forestep", shQuote(c(...)), stdout = TRUE, stderr = FALSE)

fails_with <- function(pattern, code) {
  said <- tryCatch({ code; "no error" }, error = conditionMessage)
  if (!grepl(pattern, said, fixed = TRUE)) stop("Expected an error with ", pattern, ", and got: ", said)
}

# Wind moves the forecast's error, cloud its spread, and the site shifts it.
set.seed(1)
weather <- data.frame(wind = rnorm(480), cloud = rnorm(480), noise = rnorm(480), raw = rnorm(480, 10, 5))
weather$site <- factor(c("east", "west"))
weather$date <- as.Date("2020-01-01") + 3 * rep(0:239, each = 2)
weather$obs <- with(weather, raw + 2 * wind + 2 * (site == "east") + rnorm(480, sd = exp(cloud / 2)))
