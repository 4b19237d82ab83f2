# Seconds that quantreg takes for a task. Usage: Rscript quantreg.R loo|csa DATA.csv TAU [SUBSETS.txt]
# DATA.csv holds y and then the columns. Prints the seconds, and then the results so that they can be checked.
suppressMessages(library(quantreg))
options(warn = -1)
arguments <- commandArgs(trailingOnly = TRUE)
data <- unname(as.matrix(read.csv(arguments[2], header = FALSE)))
y <- data[, 1]
X <- cbind(1, data[, -1])
tau <- as.numeric(arguments[3])

leave_one_out <- function(X) {
  vapply(seq_along(y), function(i) sum(X[i, ] * rq.fit.br(X[-i, ], y[-i], tau)$coefficients), 0)
}

complete_subsets <- function() {
  subsets <- lapply(strsplit(readLines(arguments[4]), " "), function(s) c(1, as.integer(s) + 2))
  by_size <- split(subsets, lengths(subsets))
  curve <- vapply(by_size, function(group) {
    e <- y - rowMeans(vapply(group, function(s) leave_one_out(X[, s]), y))
    mean(e * (tau - (e < 0)))
  }, 0)
  lapply(by_size[[which.min(curve)]], function(s) rq.fit.br(X[, s], y, tau))
  curve
}

seconds <- function(task, times) system.time(for (r in seq_len(times)) result <<- task())[["elapsed"]] / times
if (arguments[1] == "loo") {
  best <- min(replicate(7, seconds(function() leave_one_out(X), 10)))
} else {
  best <- seconds(complete_subsets, 1)
}
cat(format(c(best, result), digits = 15), "\n")
