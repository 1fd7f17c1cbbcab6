# Out-of-bag values, printing and plotting.

find_out_of_bag <- function(object, name) {
  if (!is.null(object$out_of_bag)) return(object$out_of_bag[[name]])
  stop(
    "This model has no out-of-bag values. They come with a fit by the default preset on up to 100,000 rows, and ",
    "forestep_save() does not keep them. forestep_study() gives held-out forecasts for any preset.",
    call. = FALSE
  )
}

fitted.forestep <- function(object, ...) find_out_of_bag(object, "fitted")

residuals.forestep <- function(object, ...) find_out_of_bag(object, "residuals")

print.forestep <- function(x, ...) {
  if (identical(x$result$kind, "selection")) {
    writeLines(strwrap(strsplit(x$text, "\n\n", fixed = TRUE)[[1]][1]))
  } else {
    writeLines(x$text)
  }
  invisible(x)
}

summary.forestep <- function(object, ...) {
  structure(object[c("selected", "steps", "text")], class = "summary.forestep")
}

# Sentences are wrapped. The lines of a table, which have runs of spaces, are not.
print.summary.forestep <- function(x, ...) {
  for (line in strsplit(x$text, "\n", fixed = TRUE)[[1]]) writeLines(if (grepl("  ", line)) line else strwrap(line))
  invisible(x)
}

print.forestep_study <- print.summary.forestep

summary.forestep_study <- function(object, ...) object$summary

plot.forestep <- function(x, group = 1, ...) {
  if (is.null(x$result)) stop("This model file has no steps to plot. Load the folder that `out` wrote.", call. = FALSE)
  own <- if (identical(x$result$kind, "groups")) x$result$groups[[group]] else list(result = x$result)
  result <- own$result
  if (is.null(result)) stop("This group has no model. ", own$error, call. = FALSE)
  steps <- Filter(function(step) step$accepted, result$steps)
  read_risk <- function(step) if (is.null(step$modelRisk)) step$risks[[step$winner]] else step$modelRisk
  risks <- c(result$baselineRisk, result$startRisk, vapply(steps, read_risk, 0))
  labels <- c("(none)", if (!is.null(result$startRisk)) "(given)", vapply(steps, `[[`, "", "winner"))
  is_for_skill <- c(logical(length(risks) - length(steps)), vapply(steps, function(step) isTRUE(step$keptForSkill), NA))

  before <- graphics::par(mar = c(2 + min(12, max(nchar(labels, "width"))) / 2, 4.5, 3, 1))
  on.exit(graphics::par(before))
  defaults <- list(
    x = seq_along(risks), y = risks, type = "b", pch = ifelse(is_for_skill, 1, 19), xaxt = "n", las = 1, xlab = "",
    ylab = "Out-of-bag risk", ylim = range(risks, result$fullRisk), main = paste(names(own$key), own$key, collapse = ", ")
  )
  do.call(graphics::plot, utils::modifyList(defaults, list(...)))
  graphics::axis(1, seq_along(risks), labels, las = 2)
  if (!is.null(result$fullRisk)) {
    graphics::abline(h = result$fullRisk, lty = 2)
    keys <- c("Passed the tests", "Kept for skill", "All candidates")
    graphics::legend("topright", keys, pch = c(19, 1, NA), lty = c(NA, NA, 2), bty = "n")
  }
  invisible(x)
}
