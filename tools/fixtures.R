# Writes the fixtures of a new format version, once, when it is first released: an object of every class, and book
# tables. Those of earlier versions are never written again.
library(cedant)

folder <- file.path("tests/testthat/fixtures", paste0("format-", cedant:::format_version))
stopifnot(dir.create(folder))
helper <- new.env(parent = asNamespace("cedant"))
sys.source("tests/testthat/helper-stored.R", helper)

risk <- mixerlang(c(0.2, 0.3, 0.5), 0.2, 0:2)
tower <- portfolio(Fire = risk, Storm = 2 * risk, treaty = list(stop_loss(20, 10), stop_loss(40, share = 0.5)))
motor <- portfolio(Motor = mixerlang(c(0.6, 0.4), 0.5, 3:4), treaty = quota_share(0.3))
terms <- sarmanov(c("Fire:Storm" = 0.5, "1:2:3" = 0.2))
regimes <- sarmanov_regimes(c(0.8, 0.7, 0.3))
b <- book(Property = tower, Motor = motor, dependence = terms)
years <- simulate(b, 200, seed = 1)
named <- as_loss("lognormal", mean = 4, cv = 0.5)
amounts <- as_loss(c(0, 2.5, 7), prob = c(0.5, 0.3, 0.2))
large <- claims(as_loss("pareto", alpha = 4.5, threshold = 0.7), "negative binomial", size = 4, mu = 3)
layer <- excess_of_loss(1, 1, 0.8, reinstatements = 2, reinstatement_rate = c(1, 0.5), premium = 0.3)
covered <- portfolio(Large = large, treaty = list(layer, excess_of_loss(2, 3, aggregate_deductible = 1)))
full_matrix <- gaussian_copula(matrix(c(1, 0.5, -0.3, 0.5, 1, 0.4, -0.3, 0.4, 1), 3))
set.seed(1)

# What is stored gives these objects' results, or the series does.
exact <- list(
  risk = risk, compound = compound(risk, lambda = 2), fitted_risk = fit_mixerlang(years$Fire),
  approximation = as_mixerlang(plnorm, 1, 0.4), named = named, capped = as_loss(named, upper = 9),
  from_cdf = as_loss(pweibull, 2, 3), from_amounts = amounts, mixture = mixture(named, amounts, prob = c(0.7, 0.3)),
  spliced = fit_spliced(c(rgamma(240, 4), 7 * runif(60)^-0.2), threshold = 7, tail = "pareto"),
  treaty = stop_loss(5, 10, 0.5), portfolio = tower, independence = independence(), terms = terms, regimes = regimes,
  fitted_dependence = fit_sarmanov(years[1:2], tower$risks), book = b, regime_book = update(b, regimes),
  series = ceded(b, 1), loss_summary = summary(risk), report = summary(b), layered_report = summary(covered),
  scenarios = what_if(b, data.frame(Motor.share = 1:2 / 4)),
  distortion = distortion("wang", 0.3), calibrated = calibrate_distortion(risk, "ph", 9),
  own_distortion = distortion(local(function(s) s * (2 - s), baseenv())),
  best_treaties = optimise_treaties(b, list(Motor.share = c(0, 1)), budget = c(6, 8)),
  best_shares = optimise_shares(b, premium = c(6, 3), capital = c(5, 10))
)

# These are computed again when they are used, so a later version may differ by the stated accuracy.
on_lattice <- list(
  sum = named + amounts, tabulated_compound = compound(named, lambda = 2), claims = large,
  events = read_events(data.frame(id = 1:2, rate = c(0.5, 0.1), mean = c(2, 6), sd = c(1, 2), exposure = 12)),
  per_claim_treaty = layer, per_claim_tower = covered$treaty, per_claim_portfolio = covered,
  claims_book = book(Fire = covered, Motor = portfolio(Motor = named, treaty = stop_loss(5, 4))),
  gaussian = gaussian_copula(0.3, within = 0.5), loadings = gaussian_copula(loadings = c(0.8, 0.5, -0.3)),
  t = t_copula(0.3, 4), gumbel = gumbel_copula(1.5, within = 2), clayton = clayton_copula(1),
  survival_clayton = clayton_copula(0.8, survival = TRUE),
  fitted_copula = fit_copula(years[1:2], c("gaussian", "gumbel"), tower$risks),
  lattice = ceded(portfolio(named, amounts, treaty = stop_loss(5, 10)))
)
sampled <- list(full_matrix = full_matrix, sample = ceded(update(b, full_matrix)))
objects <- c(exact, on_lattice, sampled)

record <- function(x, file) dput(x, file.path(folder, file))
saveRDS(objects, file.path(folder, "objects.rds"), compress = "xz")
write_book(objects$regime_book, file.path(folder, "book.csv"))
write_book(objects$claims_book, file.path(folder, "claims.csv"))
record(lapply(objects, helper$stored_results), "results.txt")
record(c(lapply(on_lattice, function(x) 1e-5), lapply(sampled, function(x) 1e-3)), "accuracy.txt")
tables <- Filter(function(x) inherits(x, "cedant_loss") && !inherits(x, "cedant_claims"), objects)
record(lapply(tables, helper$table_results), "tables.txt")
