# The command is found or explained. One engine stays between calls, and nothing that happens to it changes an answer.
source("shared/helpers.R")

local({
  before <- options(forestep.command = "no-such-command")
  on.exit(options(before))
  fails_with("npm install --global", forestep(obs ~ ., weather))
})

if (!file.exists("/proc/self/stat")) quit()

engine_pid <- function() forestep:::resident$engine$pid
is_alive <- function(pid) {
  state <- tryCatch(suppressWarnings(readLines(file.path("/proc", pid, "stat"))), error = function(why) ") Z")
  !grepl(") Z", state, fixed = TRUE)
}
wait_for_end <- function(pid) {
  deadline <- Sys.time() + 30
  while (is_alive(pid)) if (Sys.time() > deadline) stop("The engine stays.") else Sys.sleep(0.02)
}

fit <- forestep(obs ~ raw + wind, weather, trees = 10)
pid <- engine_pid()
expected <- predict(fit, weather[1, ])
answers_again <- function() identical(predict(fit, weather[1, ]), expected)
fails_with("has no column", predict(fit, data.frame(other = 1)))
invisible(tryCatch(predict(fit, data.frame(raw = 1e9, wind = 0)), warning = identity))
stopifnot(is_alive(pid), answers_again(), identical(engine_pid(), pid))

tools::pskill(pid, tools::SIGKILL)
stopifnot(answers_again(), engine_pid() != pid)

# Another connection then takes the socket's number.
pid <- engine_pid()
closeAllConnections()
bystander <- rawConnection(raw(), "wb")
wait_for_end(pid)
stopifnot(answers_again(), length(rawConnectionValue(bystander)) == 0)
close(bystander)

pid <- engine_pid()
children <- parallel::mclapply(1:2, function(row) list(predict(fit, weather[row, ]), engine_pid()), mc.cores = 2)
stopifnot(identical(rbind(children[[1]][[1]], children[[2]][[1]]), predict(fit, weather[1:2, ])), identical(engine_pid(), pid))
for (child in children) wait_for_end(child[[2]])

# This interrupts R once the engine has locked its folder.
unlink("endless", recursive = TRUE)
system(paste("(until [ -e endless/lock ]; do sleep 0.1; done; kill -INT", Sys.getpid(), ")"), wait = FALSE)
noise <- matrix(rnorm(2000 * 100), 2000)
ended <- tryCatch(
  forestep(V1 ~ ., noise, trees = 20000, thorough = TRUE, threads = 1, out = "endless"),
  interrupt = function(why) "interrupted"
)
stopifnot(identical(ended, "interrupted"), !file.exists("endless/lock"))
wait_for_end(pid)
stopifnot(answers_again(), length(list.files(tempdir())) == 0)

# An engine ends with an R that is killed.
forestep_save(fit, "killed.forestep")
script <- 'invisible(forestep::forestep_load("killed.forestep")); writeLines(format(forestep:::resident$engine$pid), "pid"); tools::pskill(Sys.getpid(), 9)'
system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(script)), stdout = FALSE, stderr = FALSE, env = "R_TESTS=")
wait_for_end(readLines("pid"))
