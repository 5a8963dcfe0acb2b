# Writes made-up lives with ties, late entry and two causes, and their curves. Run it here, with the package survival.
library(survival)
set.seed(2)
n <- 300
lives <- data.frame(from = 60 + sample(0:30, n, TRUE, 31:1) / 10)
lives$to <- lives$from + ceiling(10 * rexp(n, 0.4)) / 10
lives$cause <- sample(0:2, n, TRUE) # 0 is censoring.
write.csv(lives, "lives.csv", row.names = FALSE)

km <- survfit(Surv(from, to, cause > 0) ~ 1, lives, conf.type = "log-log")
aj <- survfit(Surv(from, to, factor(cause)) ~ 1, lives, id = seq_len(n))
# Without late entry, the package's jackknife variance is Greenwood's.
since <- survfit(Surv(to - from, factor(cause)) ~ 1, lives)
curves <- data.frame(time = km$time, at_risk = km$n.risk, survival = km$surv, error = km$surv * km$std.err, lower = km$lower,
                     hazard = km$cumhaz, hazard_error = km$std.chaz, incidence = aj$pstate[match(km$time, aj$time), 2])
write.csv(signif(subset(curves, km$n.event > 0 & km$surv > 0), 10), "curves.csv", row.names = FALSE)
incidence <- data.frame(time = since$time, incidence = since$pstate[, 2], error = since$std.err[, 2])
write.csv(signif(subset(incidence, rowSums(since$n.event) > 0), 10), "incidence.csv", row.names = FALSE)
