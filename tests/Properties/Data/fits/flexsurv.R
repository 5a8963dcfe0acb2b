# Writes cumulative hazards of two flexible laws, and their fits to lives.csv. Run it here, with the package flexsurv.
library(flexsurv)
age <- c(0.01, 0.3, 1, 3, 20)
knots <- c(-2, -0.5, 0.7, 1.8)
laws <- data.frame(age, gamma_above = Hgengamma(age, 0.3, 0.8, 0.7), gamma_below = Hgengamma(age, 0.3, 0.8, -1.3),
                   spline = Hsurvspline(age, c(-1, 1.5, 0.2, -0.25), knots = knots))
write.csv(signif(laws, 12), "flexible-laws.csv", row.names = FALSE)

lives <- transform(read.csv("lives.csv"), from = from - 60, to = to - 60)
tight <- list(reltol = 1e-14)
gamma <- flexsurvreg(Surv(from, to, cause > 0) ~ 1, data = lives, dist = "gengamma", control = tight)
spline <- flexsurvspline(Surv(from, to, cause > 0) ~ 1, data = lives, knots = 1, bknots = c(-1, 2.5), control = tight)
fits <- rbind(c(gamma$loglik, gamma$res[, "est"]), c(spline$loglik, spline$res[, "est"]))
colnames(fits) <- c("log_likelihood", "first", "second", "third")
write.csv(signif(fits, 10), "flexible-fits.csv", row.names = FALSE)
