# The engine's process: one stays between calls, and none outlives R. R has no pipe in both directions, so the engine
# listens on loopback, for the one caller who knows its secret. It leaves when that connection closes.

seconds_to_stop <- 6
# The longest wait that R promises to accept for a socket.
longest_wait <- 30 * 24 * 3600

# `engine` is the engine that waits for the next call, if there is one.
resident <- new.env()

name_command <- function() getOption("forestep.command", "forestep")

find_command <- function() {
  command <- Sys.which(name_command())
  if (nzchar(command)) return(unname(command))
  stop(
    "The forestep command is not on the PATH. Install it from a clone of forestep: with Node 20, run ",
    "\"npm pack && npm install --global forestep-*.tgz\"; without Node, run \"pip install ./packages/python\". ",
    "If you have it elsewhere, set options(forestep.command = \"/path/to/forestep\").",
    call. = FALSE
  )
}

start_engine <- function() {
  command <- find_command()
  # system2 uses no shell on Windows. Only the command has quotes, which is all that "cmd /c" leaves whole.
  words <- c("bridge", "--launch", Sys.getpid())
  said <- suppressWarnings(system2(command, words, stdout = TRUE, stderr = TRUE, stdin = nullfile()))
  greeting <- grep("^forestep engine [0-9]+ [0-9]+ ", said, value = TRUE, useBytes = TRUE)
  if (length(greeting) != 1) {
    said <- grep("^[[:print:]]*$", utils::tail(said, 20), value = TRUE, useBytes = TRUE)
    stop(
      "The command ", command, " did not start an engine. It may be older than this package; upgrade it. ",
      paste(said, collapse = "\n"),
      call. = FALSE
    )
  }
  parts <- strsplit(trimws(greeting), " ", fixed = TRUE)[[1]]
  socket <- socketConnection("127.0.0.1", as.integer(parts[4]), blocking = TRUE, open = "r+b", timeout = longest_wait)
  writeBin(charToRaw(parts[5]), socket)
  list2env(list(socket = socket, pid = as.integer(parts[3]), owner = Sys.getpid(), command = name_command(), is_used = FALSE))
}

# After closeAllConnections(), the socket's number may belong to another connection.
is_connected <- function(engine) {
  number <- as.integer(engine$socket)
  number %in% getAllConnections() && identical(attr(getConnection(number), "conn_id"), attr(engine$socket, "conn_id"))
}

disconnect <- function(engine) if (is_connected(engine)) close(engine$socket)

# Asks a working engine to end, so that it closes its journal and unlocks its folder. Windows has no such signal.
stop_engine <- function(engine) {
  has_left <- FALSE
  on.exit({
    disconnect(engine)
    if (!has_left) tools::pskill(engine$pid, if (is.na(tools::SIGKILL)) tools::SIGTERM else tools::SIGKILL)
  })
  deadline <- Sys.time() + seconds_to_stop
  has_left <- !is_connected(engine) || tryCatch(forestep_end = function(condition) TRUE, {
    send_message(list(stop = TRUE), engine$socket)
    while (Sys.time() < deadline) if (socketSelect(list(engine$socket), timeout = 0.1)) read_bytes(engine$socket, 1)
    FALSE
  })
}

# Takes the resident engine away for one call, so that a call from inside a handler gets another.
borrow_engine <- function() {
  engine <- resident$engine
  resident$engine <- NULL
  if (is.null(engine)) return(start_engine())
  # A forked child must not talk on its parent's socket. A waiting engine says nothing, unless it is by leaving.
  is_own <- engine$owner == Sys.getpid() && identical(engine$command, name_command())
  if (is_own && is_connected(engine) && !socketSelect(list(engine$socket), timeout = 0)) return(engine)
  disconnect(engine)
  start_engine()
}

give_back <- function(engine) if (is.null(resident$engine)) resident$engine <- engine else disconnect(engine)

.onUnload <- function(libpath) if (!is.null(resident$engine)) disconnect(resident$engine)
