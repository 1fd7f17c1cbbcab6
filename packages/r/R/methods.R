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
  title <- paste(names(own$key), own$key, collapse = ", ")
  if (is.null(result$frontier)) draw_steps(result, title, ...) else draw_frontier(result, title, ...)
  invisible(x)
}

# Each set is labelled with the variables that it has and the one before it lacks.
draw_frontier <- function(result, title, ...) {
  # The risk without any variable would dwarf the differences between the sets.
  points <- Filter(function(point) length(point$variables) > 0 || length(result$selected) == 0, result$frontier)
  sets <- lapply(points, function(point) as.character(unlist(point$variables)))
  read <- function(name) vapply(points, `[[`, 0, name)
  has_costs <- !is.null(result[["cost"]])
  places <- if (has_costs) read("cost") else lengths(sets)
  risks <- read("risk")
  defaults <- list(
    x = places, y = risks, type = if (has_costs) "s" else "l", col = "grey", las = 1, xaxt = if (has_costs) "s" else "n",
    xlab = if (has_costs) "Cost" else "Variables", ylab = "Out-of-bag risk", main = title,
    ylim = range(risks - read("noise"), risks + read("noise"), result$fullRisk)
  )
  do.call(graphics::plot, utils::modifyList(defaults, list(...)))
  if (!has_costs) graphics::axis(1, places)
  graphics::segments(places, risks - read("noise"), y1 = risks + read("noise"))
  graphics::points(places, risks, pch = 19)
  is_selected <- vapply(sets, setequal, NA, unlist(result$selected))
  graphics::points(places[is_selected], risks[is_selected], cex = 2.5, lwd = 2, col = "red")
  news <- vapply(Map(setdiff, sets, c(list(NULL), utils::head(sets, -1))), toString, "", width = 24)
  is_named <- nzchar(news) & places <= max(places[is_selected], 0)
  if (any(is_named)) {
    graphics::text(places[is_named], risks[is_named], paste0("   ", news[is_named]), srt = 60, adj = 0, cex = 0.8, xpd = NA)
  }
  graphics::abline(h = result$fullRisk, v = result$settings$budget, lty = 2)
  keys <- c("Best set, with one standard error", "Selected", if (!is.null(result$fullRisk)) "All candidates")
  graphics::legend("topright", keys, pch = c(19, 1, NA), lty = c(NA, NA, 2), col = c(1, "red", 1), bty = "n")
}

# The presets honest and paper have steps, and no frontier.
draw_steps <- function(result, title, ...) {
  steps <- Filter(function(step) step$accepted, result$steps)
  read_risk <- function(step) if (is.null(step$modelRisk)) step$risks[[step$winner]] else step$modelRisk
  risks <- c(result$baselineRisk, result$startRisk, vapply(steps, read_risk, 0))
  labels <- c("(none)", if (!is.null(result$startRisk)) "(given)", vapply(steps, `[[`, "", "winner"))
  is_for_skill <- c(logical(length(risks) - length(steps)), vapply(steps, function(step) isTRUE(step$keptForSkill), NA))

  before <- graphics::par(mar = c(2 + min(12, max(nchar(labels, "width"))) / 2, 4.5, 3, 1))
  on.exit(graphics::par(before))
  defaults <- list(
    x = seq_along(risks), y = risks, type = "b", pch = ifelse(is_for_skill, 1, 19), xaxt = "n", las = 1, xlab = "",
    ylab = "Out-of-bag risk", ylim = range(risks, result$fullRisk), main = title
  )
  do.call(graphics::plot, utils::modifyList(defaults, list(...)))
  graphics::axis(1, seq_along(risks), labels, las = 2)
  if (!is.null(result$fullRisk)) {
    graphics::abline(h = result$fullRisk, lty = 2)
    keys <- c("Passed the tests", "Kept for skill", "All candidates")
    graphics::legend("topright", keys, pch = c(19, 1, NA), lty = c(NA, NA, 2), bty = "n")
  }
}
