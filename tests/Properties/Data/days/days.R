# Writes made-up lives with calendar dates around two leap days, and their curves in days. Run it here, with the package survival.
library(survival)
set.seed(3)
n <- 200
birth <- as.Date("1950-01-01") + sample(0:500, n, TRUE)
entry <- birth + 23700 + 30 * sample(0:30, n, TRUE)
death <- entry + 30 * sample(0:50, n, TRUE)
dead <- rbinom(n, 1, 0.6)
write.csv(data.frame(birth, entry, death, dead), "lives.csv", row.names = FALSE, quote = FALSE)

points <- function(fit, file) write.csv(subset(data.frame(day = fit$time, at_risk = fit$n.risk, survival = signif(fit$surv, 10)), fit$n.event > 0), file, row.names = FALSE)
points(survfit(Surv(as.numeric(death - entry), dead) ~ 1), "since-entry.csv")
# With late entry, the package drops those who end as they enter.
points(survfit(Surv(as.numeric(entry - birth), as.numeric(death - birth), dead) ~ 1, subset = death > entry), "age.csv")
end <- pmin(death, as.Date("2017-06-01"))
points(survfit(Surv(as.numeric(end - entry), dead == 1 & death == end) ~ 1, subset = entry <= end), "until-june-2017.csv")
