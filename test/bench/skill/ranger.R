# Rscript ranger.R TRAIN TEST OUT LEVELS. Writes the test rows' quantiles to OUT, and prints the seconds taken.
# Of two forests, which try the root and the half of the variables at a split, it writes both, one below the other.
args <- commandArgs(trailingOnly = TRUE)
train <- read.csv(args[1], stringsAsFactors = TRUE)
test <- read.csv(args[2], stringsAsFactors = TRUE)
levels <- as.numeric(strsplit(args[4], ",")[[1]])
variables <- setdiff(names(train), c("y", "date"))

# This ranger takes no gaps.
for (name in variables) {
  middle <- median(train[[name]], na.rm = TRUE)
  train[[name]][is.na(train[[name]])] <- middle
  test[[name]][is.na(test[[name]])] <- middle
}

invisible(loadNamespace("ranger"))
set.seed(1)
tries <- pmax(1, floor(c(sqrt(length(variables)), length(variables) / 2)))
seconds <- system.time(quantiles <- lapply(tries, function(mtry) {
  forest <- ranger::ranger(x = train[variables], y = train$y, quantreg = TRUE, mtry = mtry, num.threads = 1, verbose = FALSE)
  predict(forest, test[variables], type = "quantiles", quantiles = levels, num.threads = 1)$predictions
}))[["elapsed"]]
write.table(do.call(rbind, quantiles), args[3], sep = ",", row.names = FALSE, col.names = FALSE)
cat(seconds / length(tries))
