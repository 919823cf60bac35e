# Writes the fixtures of a new format version, once, when it is first released: an object of every class, and a book
# table. Those of earlier versions are never written again.
library(cedant)

folder <- file.path("tests/testthat/fixtures", paste0("format-", cedant:::format_version))
stopifnot(dir.create(folder))
source("tests/testthat/helper-stored.R")

risk <- mixerlang(c(0.2, 0.3, 0.5), 0.2, 0:2)
tower <- portfolio(Fire = risk, Storm = 2 * risk, treaty = list(stop_loss(20, 10), stop_loss(40, share = 0.5)))
motor <- portfolio(Motor = as_mixerlang(plnorm, 2, 0.4), treaty = quota_share(0.3))
terms <- sarmanov(c("Fire:Storm" = 0.5, "1:2:3" = 0.2))
regimes <- sarmanov_regimes(c(0.8, 0.7, 0.3))
b <- book(Property = tower, Motor = motor, dependence = terms)
years <- simulate(b, 200, seed = 1)
on_lattice <- function(expr) {
  old <- options(cedant.method = "lattice")
  on.exit(options(old))
  expr
}
objects <- list(
  risk = risk, compound = compound(risk, lambda = 2), fitted_risk = fit_mixerlang(years$Fire),
  treaty = stop_loss(5, 10, 0.5), portfolio = tower, independence = independence(), terms = terms, regimes = regimes,
  fitted_dependence = fit_sarmanov(years[1:2], tower$risks), book = b, regime_book = update(b, regimes),
  elliptical = t_copula(0.3, 4, within = 0.5), archimedean = gumbel_copula(1.5),
  fitted_copula = fit_copula(years[1:2], margins = tower$risks),
  series = ceded(b, 1), lattice = on_lattice(ceded(book(portfolio(risk, treaty = stop_loss(5, 10))))),
  loss_summary = summary(risk), report = summary(b), scenarios = what_if(b, data.frame(Motor.share = 1:2 / 4))
)
saveRDS(objects, file.path(folder, "objects.rds"), compress = "xz")
write.csv(as.data.frame(objects$regime_book), file.path(folder, "book.csv"), row.names = FALSE)
dput(lapply(objects, stored_results), file.path(folder, "results.txt"))
