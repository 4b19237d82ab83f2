# Forecasts for Lu and Su's wage splits. docs/your-method.md shows how they enter Table 5.
library(quantreg)

wage <- read.csv("data/derived/wage.csv")
splits <- read.csv("reports/quick/forecasts/lu_su_wage_splits.csv")
X <- cbind(1, wage$educ, wage$tenure, wage$female)

forecast <- function(rows) {
  train <- wage$row %in% rows$row
  y <- if (grepl("part=log", rows$design[1])) log(wage$y) else wage$y
  do.call(rbind, lapply(c(0.05, 0.5), function(tau) {
    fit <- suppressWarnings(rq.fit(X[train, ], y[train], tau = tau))
    data.frame(design = rows$design[1], split = rows$split[1], row = wage$row[!train],
               quantile = tau, prediction = drop(X[!train, ] %*% fit$coefficients))
  }))
}
forecasts <- lapply(split(splits, list(splits$design, splits$split)), forecast)
write.csv(do.call(rbind, unname(forecasts)), "from_r.csv", row.names = FALSE)
