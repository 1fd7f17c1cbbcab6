# Runs the engine: one process for each call, which gets a request and sends messages until it replies.

protocol <- 1
most_warnings <- 20

find_command <- function() {
  command <- Sys.which(getOption("forestep.command", "forestep"))
  if (nzchar(command)) return(unname(command))
  stop(
    "The forestep command is not on the PATH. Install it from a clone of forestep: with Node 20, run ",
    "\"npm pack && npm install --global forestep-*.tgz\"; without Node, run \"pip install ./packages/python\". ",
    "If you have it elsewhere, set options(forestep.command = \"/path/to/forestep\").",
    call. = FALSE
  )
}

# Returns functions that show progress on one line, and raise each warning once.
make_listener <- function(shows_progress) {
  said <- character()
  width <- 0
  draw <- function(line) {
    line <- strtrim(line, getOption("width") - 1)
    if (width > 0 || nzchar(line)) cat("\r", strrep(" ", width), "\r", line, sep = "", file = stderr())
    width <<- nchar(line, "width")
  }
  warn <- function(text) {
    if (text %in% said) return(invisible())
    said <<- c(said, text)
    if (length(said) > most_warnings) text <- "There are more warnings. The result has them all."
    if (length(said) <= most_warnings + 1) warning(warningCondition(text, class = "forestep_warning"))
  }
  hear <- function(heard) {
    if (identical(heard$kind, "warning")) {
      warn(heard$notice)
    } else if (shows_progress && !is.null(heard$notice)) {
      draw("")
      message(heard$notice)
    } else if (shows_progress && !is.null(heard$progress)) {
      draw(heard$progress$line)
    }
  }
  list(hear = hear, warn = warn, clear = function() draw(""))
}

# Sends a request, and returns the reply. However this ends, the engine has ended too, and no file is left.
call_engine <- function(request, progress = FALSE) {
  command <- find_command()
  files <- c(request = tempfile("forestep"), complaints = tempfile("forestep"))
  on.exit(unlink(files))
  output <- file(files[["request"]], "wb")
  tryCatch(write_value(c(list(protocol = protocol), request), output), finally = close(output))

  listener <- make_listener(progress)
  pid <- NULL
  last <- NULL
  launch <- c(if (.Platform$OS.type == "unix") "exec", shQuote(command), "bridge", paste0(c("<", "2>"), shQuote(files)))
  engine <- pipe(paste(launch, collapse = " "), "rb")
  on.exit(after = FALSE, add = TRUE, {
    if (is.null(last) && !is.null(pid)) tools::pskill(pid)
    close(engine)
    listener$clear()
  })
  while (is.null(last)) {
    heard <- tryCatch(read_value(engine), forestep_end = function(condition) list(ended = TRUE))
    if (any(c("reply", "error", "ended") %in% names(heard))) last <- heard else listener$hear(heard)
    if (!is.null(heard$pid)) pid <- heard$pid
  }

  if (!is.null(last$error)) stop(errorCondition(last$error, class = paste0("forestep_", last$kind, "_error")))
  if (is.null(last$reply)) {
    said <- paste(utils::tail(readLines(files[["complaints"]], warn = FALSE), 20), collapse = "\n")
    hint <- if (is.null(pid)) "It may be older than this package; upgrade it. " else "It may have run out of memory. "
    stop("The command ", command, " ended without a result. ", hint, said, call. = FALSE)
  }
  for (text in last$reply$warnings) listener$warn(text)
  last$reply
}
