# Seconds that quantreg's methods take. Usage: Rscript large.R fit|process|boot DATA.bin ROWS METHOD...
# DATA.bin holds y and then each column, as doubles. Prints a line for each method that ends without an error.
suppressMessages(library(quantreg))
options(warn = -1)
arguments <- commandArgs(trailingOnly = TRUE)
data <- matrix(readBin(arguments[2], "double", file.size(arguments[2]) / 8), as.integer(arguments[3]))
y <- data[, 1]
X <- cbind(1, data[, -1])
levels <- 1:99 / 100

tasks <- list(
  fit = function(method) if (method == "pfnb") rq.fit.pfnb(X, y, 0.5) else rq.fit(X, y, 0.5, method = method),
  process = function(method) {
    if (method == "pfnb") rq.fit.pfnb(X, y, levels) else lapply(levels, function(tau) rq.fit(X, y, tau, method = method))
  },
  boot = function(method) {
    coef <- rq.fit.fnb(X, y)$coefficients
    # boot.rq does not pass its number of draws on to this one.
    if (method == "pwxy") boot.rq.pwxy(X, y, 0.5, coef, R = 1000) else boot.rq(X, y, 0.5, 1000, method, coef = coef)
  }
)
for (method in arguments[-(1:3)]) {
  seconds <- function() system.time(tasks[[arguments[1]]](method))[["elapsed"]]
  try({
    best <- seconds()
    if (best < 2) best <- min(best, seconds(), seconds())
    cat(method, best, "\n")
  }, silent = TRUE)
}
