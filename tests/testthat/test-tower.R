pareto <- as_loss("pareto", alpha = 1.8, threshold = 1)
three_layers <- list(
  list(deductible = 2, limit = 3, reinstatements = 3, aggregate_deductible = 2),
  list(deductible = 5, limit = 5, reinstatements = 2), list(deductible = 10, limit = 15, reinstatements = 1)
)
fire <- portfolio(claims(pareto, lambda = 8), treaty = as_tower(three_layers))

expect_relative <- function(got, wanted, tolerance) expect_lt(max(abs(got / wanted - 1)), tolerance)
figures <- function(total, level = 0.99) unname(c(mean(total), VaR(total, level), TVaR(total, level)))
exact_figures <- function(x, prob, level = 0.99) {
  tail <- tail_weights(x, prob, level)
  c(sum(x * prob), tail$var, sum(x * tail$weights))
}

# The references are from enumeration, or from rounding on three lattices with Richardson's rule.
test_that("two layers with paid reinstatements have their reference values", {
  sizes <- as_loss(c(1, 3, 5, 6, 8, 11, 14, 20), prob = c(0.35, 0.25, 0.15, 0.1, 0.07, 0.04, 0.03, 0.01))
  p <- portfolio(claims(sizes, "negative binomial", size = 4, mu = 3), treaty = list(
    excess_of_loss(4, 4, 0.9, 2, c(1, 0.5), aggregate_deductible = 2, premium = 1.2),
    excess_of_loss(8, 6, 0.75, 1, 1, premium = 0.8)
  ))
  expect_relative(figures(ceded(p)), c(1.814752276, 13.53, 15.79688991), 1e-8)
  expect_relative(figures(retained(p)), c(10.39524772, 36.53, 43.15502369), 1e-8)
})

test_that("a Pareto tower has its reference values, alone and under copulas", {
  motor <- portfolio(
    claims(as_loss("lognormal", mean = 2, cv = 1.5), "negative binomial", size = 12, mu = 5),
    treaty = excess_of_loss(3, 7, reinstatements = 2)
  )
  expect_capital <- function(b, level, of, wanted, parts) {
    table <- as.data.frame(summary(b, level, of))
    expect_relative(c(table$var[1], table$tvar[1]), wanted, 1e-6)
    expect_relative(table$capital, parts, 1e-5)
  }
  expect_capital(book(fire), 0.99, "ceded", c(26.67916579, 32.34274327), 32.34274327)
  expect_capital(book(fire), 0.99, "retained", c(33.37280274, 84.23259392), 84.23259392)
  expect_capital(
    book(fire, motor, dependence = gumbel_copula(1.6)), 0.99, "ceded", c(31.00161404, 36.95212398),
    c(30.54073632, 6.41138766)
  )
  expect_capital(
    book(fire, motor, dependence = gaussian_copula(0.5)), 0.98, "retained", c(45.94159916, 75.66512972),
    c(50.89805594, 24.76707378)
  )
})

test_that("random towers on a few amounts agree with enumeration, for every count", {
  skip_on_cran()
  counts <- list(
    list(dpois(0:24, 2), lambda = 2), list(dbinom(0:6, 6, 0.4), "binomial", size = 6, prob = 0.4),
    list(dnbinom(0:30, 3, mu = 1), "negative binomial", size = 3, mu = 1),
    list(dgeom(0:30, 0.7), "geometric", prob = 0.7), list(c(0.2, 0, 0.5, 0.3), c(0.2, 0, 0.5, 0.3))
  )
  for (seed in 1:10) {
    set.seed(seed)
    layers <- random_per_claim_layers()
    count <- counts[[seed %% 5 + 1]]
    amounts <- if (seed %% 2) sample(24, 3) / 2 else runif(3, 0, 12)
    prob <- prop.table(runif(3))
    years <- enumerated_years(layers, amounts, prob, count[[1]])
    p <- portfolio(do.call(claims, c(list(as_loss(amounts, prob = prob)), count[-1])), treaty = as_tower(layers))
    expect_equal(figures(ceded(p)), exact_figures(view_of(years, "ceded"), years$prob), tolerance = 1e-8)
    expect_equal(figures(retained(p)), exact_figures(view_of(years, "retained"), years$prob), tolerance = 1e-8)
    weights <- tail_weights(view_of(years, "ceded"), years$prob, 0.99)$weights
    expect_equal(allocate(p, by = "layer")$capital, colSums(years$ceded * weights), tolerance = 1e-7)
  }
})

test_that("random towers agree with a simulation claim by claim", {
  skip_on_cran()
  severities <- list(
    list(as_loss("pareto", alpha = 2.5, threshold = 1.5), function(n) 1.5 * runif(n)^-0.4),
    list(as_loss(plnorm, 0.7, 0.9), function(n) rlnorm(n, 0.7, 0.9)),
    list(as_loss("gamma", mean = 3, cv = 1, upper = 9), function(n) pmin(rexp(n, 1 / 3), 9))
  )
  for (seed in 1:6) {
    set.seed(seed)
    layers <- random_per_claim_layers()
    severity <- severities[[seed %% 3 + 1]]
    count <- if (seed %% 2) list(lambda = 4) else list("negative binomial", size = 5, mu = 3)
    x <- do.call(claims, c(severity[1], count))
    years <- simulated_years(layers, if (seed %% 2) rpois(4e4, 4) else rnbinom(4e4, 5, mu = 3), severity[[2]])
    p <- portfolio(x, treaty = as_tower(layers))
    totals <- list(ceded = ceded(p), retained = retained(p))
    expect_relative(mean(totals$ceded) + mean(totals$retained), mean(x), 1e-6)
    for (of in names(totals)) {
      amounts <- view_of(years, of)
      for (from in c(0, 1) * mean(totals[[of]])) {
        expect_mean_of(pmax(amounts - from, 0), evaluate(totals[[of]], "layer", from, Inf))
      }
    }
  }
})

test_that("Sarmanov's terms act on the numbers of claims", {
  layers <- list(list(deductible = 1, limit = 2, reinstatements = 1), list(deductible = 3, limit = 2, share = 0.5))
  counts <- c(0.3, 0.3, 0.2, 0.1, 0.1)
  phi <- 1 - 2 * cumsum(counts) + counts
  own <- portfolio(claims(as_loss(c(0.5, 2.5, 6), prob = c(0.5, 0.3, 0.2)), counts), treaty = as_tower(layers))
  b <- book(own, own, dependence = sarmanov(c("1:2" = 0.8)))
  plain <- enumerated_years(layers, c(0.5, 2.5, 6), c(0.5, 0.3, 0.2), counts)
  tilted <- enumerated_years(layers, c(0.5, 2.5, 6), c(0.5, 0.3, 0.2), counts * phi)$prob
  prob <- outer(plain$prob, plain$prob) + 0.8 * outer(tilted, tilted)
  for (of in c("ceded", "retained")) {
    amounts <- outer(view_of(plain, of), view_of(plain, of), "+")
    expect_equal(figures(match.fun(of)(b)), exact_figures(amounts, prob), tolerance = 1e-9)
  }
})

test_that("a layer that is never hit, or always exhausted, is a constant", {
  small <- claims(as_loss("gamma", mean = 1, cv = 1, upper = 5), lambda = 3)
  unused <- portfolio(small, treaty = excess_of_loss(5, 5, reinstatements = 0))
  expect_identical(figures(ceded(unused)), c(0, 0, 0))
  expect_relative(figures(retained(unused)), figures(small), 1e-6)
  many <- claims(as_loss("gamma", mean = 1, cv = 1), lambda = 1e5)
  spent <- portfolio(many, treaty = excess_of_loss(1, 2, 0.5, 2, 1, premium = 0.5))
  expect_equal(figures(ceded(spent)), rep(2.5, 3))
  expect_relative(figures(retained(spent)), figures(many) - 2.5, 1e-6)
})

test_that("with no reinstatement, a layer that every claim fills pays once", {
  x <- claims(as_loss("pareto", alpha = 3, threshold = 10), lambda = 0.01)
  p <- portfolio(x, treaty = excess_of_loss(4, 6, 1, 0))
  expect_equal(ploss(c(0, 5.9, 6), ceded(p)), c(exp(-0.01), exp(-0.01), 1))
  expect_relative(mean(retained(p)), 0.15 + 6 * expm1(-0.01), 1e-7)
})

test_that("the unit of money does not matter", {
  for (unit in c(1e-6, 1e9)) {
    layers <- lapply(three_layers, function(layer) {
      amounts <- names(layer) != "reinstatements"
      replace(layer, amounts, lapply(layer[amounts], `*`, unit))
    })
    p <- portfolio(claims(unit * pareto, lambda = 8), treaty = as_tower(layers))
    expect_relative(sum(allocate(p, by = "layer")$capital), 32.34274327 * unit, 1e-6)
    expect_relative(allocate(p, of = "retained")$capital, 84.23259392 * unit, 1e-6)
  }
})

test_that("an infinite mean stays with whoever has the top of each claim", {
  x <- claims(as_loss("pareto", alpha = 0.8, threshold = 1), lambda = 2)
  limited <- portfolio(x, treaty = excess_of_loss(2, 8))
  expect_relative(mean(ceded(limited)), 2 * 5 * (10^0.2 - 2^0.2), 1e-7)
  expect_warning(expect_identical(mean(retained(limited)), Inf), "X1", class = "cedant_warning")
  unlimited <- portfolio(x, treaty = list(excess_of_loss(2, 8, reinstatements = 1), excess_of_loss(10)))
  expect_warning(parts <- allocate(unlimited, by = "layer")$capital, "X1", class = "cedant_warning")
  expect_true(parts[1] > 8 && parts[1] < 16 && parts[2] == Inf)
  expect_lt(mean(retained(unlimited)), 2 * 10)
})

test_that("a layer that is hit 500 times a year agrees with the gamma sums that exponential claims make", {
  # Above the deductible the parts are exponential again; the limit is out of their reach.
  x <- claims(as_loss("gamma", mean = 1, cv = 1), lambda = 500 * exp(1))
  p <- portfolio(x, treaty = excess_of_loss(1, 60, aggregate_deductible = 510, aggregate_limit = 200))
  n <- 300:800
  above <- function(d, shape) pgamma(d, shape, lower.tail = FALSE)
  excess <- function(d) sum(dpois(n, 500) * (n * above(d, n + 1) - d * above(d, n)))
  expect_relative(stop_loss_premium(ceded(p), c(0, 50)), c(excess(510), excess(560)) - excess(710), 1e-6)

  # Without a deductible, and with a limit that a claim all but never passes, the layer is a stop loss.
  x <- claims(as_loss("gamma", mean = 1, cv = 1), lambda = 500)
  p <- portfolio(x, treaty = excess_of_loss(0, 25, aggregate_deductible = 510, aggregate_limit = 20))
  cdf <- function(x) sum(dpois(n, 500) * pgamma(x, n))
  expect_relative(ploss(c(480, 540), retained(p)), c(cdf(480), cdf(560)), 1e-5)
})

test_that("the multiples of a limit stay atoms among those of a list of claims", {
  set.seed(1)
  sizes <- rlnorm(400, 1, 1)
  total <- ceded(portfolio(claims(as_loss(sizes), lambda = 4), treaty = excess_of_loss(5, 5)))
  three_full <- dpois(3, 4 * mean(sizes > 10)) * exp(-4 * mean(sizes > 5 & sizes < 10))
  expect_relative(diff(evaluate(total, "probability", 15 + c(-1e-9, 1e-9))), three_full, 1e-6)
})

test_that("the regimes of a copula give back the margin of thousands of claims", {
  p <- portfolio(claims(as_loss("gamma", mean = 1, cv = 1), lambda = 5000), treaty = excess_of_loss(8, 2, 1, 1))
  b <- book(p, portfolio(as_loss("gamma", mean = 1e-6, cv = 1)), dependence = gaussian_copula(0.5))
  expect_relative(sum(allocate(b, of = "retained")$capital), allocate(p, of = "retained")$capital, 1e-6)
})

test_that("large counts, of which only some are taken, agree with a simulation", {
  skip_on_cran()
  set.seed(1)
  layers <- list(
    list(deductible = 1, limit = 1, aggregate_deductible = 45, aggregate_limit = 20),
    list(deductible = 2, limit = 2, aggregate_deductible = 20, aggregate_limit = 15)
  )
  years <- simulated_years(layers, rnbinom(1e4, 30, mu = 200), rexp)
  p <- portfolio(claims(mixerlang(1, 1), "negative binomial", size = 30, mu = 200), treaty = as_tower(layers))
  for (of in c("ceded", "retained")) {
    table <- as.data.frame(summary(book(p), 0.8, of))
    expect_mean_of(table$var + pmax(view_of(years, of) - table$var, 0) / 0.2, table$tvar)
  }
})
