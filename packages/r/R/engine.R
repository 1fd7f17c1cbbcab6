# A call of the engine: a request, and the messages that services/cli/src/bridge/session.ts describes.

protocol <- 2
most_warnings <- 20
fitting_verbs <- c("select", "fit", "study", "submit", "estimate", "result")
# The engine heeds these, and they may have changed since it started.
list_heeded <- function() {
  unique(c("FORESTEP_REDIS_URL", "FORESTEP_PREFIX", "AWS_PROFILE", grep("^AWS_", names(Sys.getenv()), value = TRUE)))
}

# Marks a table or a model that stays in R. The engine is told `about` it, and `supply` answers what it then needs.
hold <- function(about, supply) structure(list(about = about, supply = supply), class = "forestep_held")

# A model that the first release saved has no key, so its bytes cross each time.
hold_model <- function(object) {
  check_model(object)
  if (is.null(object$key)) object$model else hold(list(modelKey = object$key), function(need) object$model)
}

# Returns the request as it is sent, and the suppliers of what it holds back, by the name that the engine will use.
announce <- function(request) {
  suppliers <- list()
  replace_held <- function(value) {
    if (!inherits(value, "forestep_held")) return(value)
    about <- if (is.null(value$about$modelKey)) c(list(table = length(suppliers)), value$about) else value$about
    suppliers[[as.character(about[[1]])]] <<- value$supply
    about
  }
  request <- lapply(request, replace_held)
  if (!is.null(request$options)) request$options <- lapply(request$options, replace_held)
  setting <- list(protocol = protocol, folder = getwd(), environment = as.list(Sys.getenv(list_heeded())))
  list(request = c(setting, request), suppliers = suppliers)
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

# Returns the last message. It is NULL if the engine was gone, and the request is safe to give to another.
converse <- function(announced, listener) {
  engine <- borrow_engine()
  is_heard <- FALSE
  # Only an engine that has the whole of a message, and owes an answer, can be at work.
  is_working <- FALSE
  last <- NULL
  on.exit(if (isFALSE(last$isLast)) give_back(engine) else if (is_working) stop_engine(engine) else disconnect(engine))
  say <- function(message) {
    is_working <<- FALSE
    send_message(message, engine$socket)
    is_working <<- TRUE
  }
  tryCatch(forestep_end = function(condition) NULL, {
    say(announced$request)
    while (is.null(last)) {
      heard <- read_value(engine$socket)
      is_heard <- TRUE
      if (!is.null(heard$need)) {
        say(announced$suppliers[[as.character(heard$need[[1]])]](heard$need))
      } else if (is.null(heard$reply) && is.null(heard$error)) {
        listener$hear(heard)
      } else {
        last <- heard
      }
    }
  })
  is_working <- FALSE
  if (is.null(last) && (!engine$is_used || (is_heard && announced$request$verb %in% fitting_verbs))) {
    stop(errorCondition("The engine ended without a result. It may have run out of memory.", class = "forestep_run_error"))
  }
  engine$is_used <- TRUE
  last
}

# Sends a request, and returns the reply. If the call is interrupted, its work has stopped when this ends.
call_engine <- function(request, progress = FALSE, result_as = "R") {
  announced <- announce(c(request, resultAs = result_as))
  listener <- make_listener(progress)
  on.exit(listener$clear())
  last <- NULL
  while (is.null(last)) last <- converse(announced, listener)
  if (!is.null(last$error)) stop(errorCondition(last$error, class = paste0("forestep_", last$kind, "_error")))
  for (text in last$reply$warnings) listener$warn(text)
  # An earlier engine sends the values themselves.
  if (is.raw(last$reply$document)) last$reply$document <- unserialize(last$reply$document)
  last$reply
}
