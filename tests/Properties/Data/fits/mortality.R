# Writes the data and the fits in this folder. Run it here, with the package gnm.
library(gnm)
set.seed(1)
cells <- subset(read.csv("../../../../data/united-states/mortality-1970-2014.csv"), age %in% 65:84 & year >= 2000)
cells$exposure <- round(2e4 * exp(-0.06 * (cells$age - 65)))
cells$deaths <- rpois(nrow(cells), cells$male * cells$exposure)
write.csv(cells[c("year", "age", "deaths", "exposure")], "deaths.csv", row.names = FALSE)

lc <- gnm(deaths ~ -1 + factor(age) + Mult(factor(age), factor(year)), offset = log(exposure), family = poisson,
          data = cells, tolerance = 1e-10, verbose = FALSE)
rates <- data.frame(cells[c("year", "age")], rate = signif(fitted(lc) / cells$exposure, 10))
write.csv(rates, "lee-carter.csv", row.names = FALSE)
cat("deviance", format(deviance(lc), digits = 10), "\n")

cbd <- t(sapply(split(cells, cells$year), function(own)
  coef(glm(deaths / (exposure + deaths / 2) ~ I(age - 74.5), weights = exposure + deaths / 2, family = quasibinomial,
           data = own, control = glm.control(epsilon = 1e-10)))))
write.csv(data.frame(year = 2000:2014, kappa1 = cbd[, 1], kappa2 = cbd[, 2]), "cairns-blake-dowd.csv", row.names = FALSE)
