# The command is found or explained, and an interrupt ends it.
source("shared/helpers.R")

local({
  before <- options(forestep.command = "no-such-command")
  on.exit(options(before))
  fails_with("npm install --global", forestep(obs ~ ., weather))
})

if (file.exists("/proc/self/stat")) {
  # This command notes its process id, and interrupts R a moment after the engine has started.
  script <- c("#!/bin/sh", "echo $$ > pid", paste("(sleep 2; kill -INT", Sys.getpid(), ") >&- &"), "exec forestep \"$@\"")
  writeLines(script, "interrupting")
  Sys.chmod("interrupting")
  options(forestep.command = normalizePath("interrupting"))
  noise <- matrix(rnorm(5000 * 200), 5000)
  ended <- tryCatch(forestep(V1 ~ ., noise, trees = 20000, thorough = TRUE), interrupt = function(why) "interrupted")
  stopifnot(identical(ended, "interrupted"), !dir.exists(file.path("/proc", readLines("pid"))))
  stopifnot(length(list.files(tempdir())) == 0)
}
