# Real books on the lattice, on one thread, beside what a good R user would write. Errors are the largest relative ones
# of TVaR over the seven levels, against the lattice at a hundredth of the tolerance.

options_before <- options(cedant.threads = 1)

# One call gives VaR, TVaR and the allocation.
figures <- function(b) allocate(b, levels)
tvars <- function(table) table$tvar[!duplicated(table$conf.level)]
with_options <- function(expr, ...) {
  old <- options(...)
  on.exit(options(old))
  expr
}
finer_tvars <- function(b) with_options(TVaR(b, levels, FALSE), cedant.tolerance = 1e-8)

paper_weights <- c(0.6, 0.7, 0.5, 0.2)
paper_rates <- c(0.12, 0.14, 0.15, 0.16)
paper_book <- function(dependence) {
  risks <- Map(function(w, rate) mixerlang(c(1 - w, w), rate), paper_weights, paper_rates)
  book(
    A = portfolio(risks[1:2], treaty = stop_loss(40)), B = portfolio(risks[3:4], treaty = stop_loss(30)),
    dependence = dependence
  )
}

# `score(i)` draws risk i's scores, which `survival` turns into its tail probabilities. The amounts are looked up on
# 65,536 steps of the score.
simulate_paper <- function(score, survival, range) {
  steps <- seq(range[1], range[2], length.out = 65536)
  x <- lapply(1:4, function(i) {
    t <- seq(45, 0, length.out = 4000)
    table <- approx(log1p(paper_weights[i] * t) - t, t / paper_rates[i], log(survival(steps)), rule = 2)$y
    table[pmin(pmax((score(i) - range[1]) * (65535 / diff(range)) + 1.5, 1), 65536)]
  })
  first <- pmax(x[[1]] + x[[2]] - 40, 0)
  total <- first + pmax(x[[3]] + x[[4]] - 30, 0)
  counts <- round((1 - levels) * length(total))
  hit <- which(total > 0)
  worst <- hit[order(total[hit], decreasing = TRUE)]
  list(var = total[worst[counts]], tvar = cumsum(total[worst])[counts] / counts, first = cumsum(first[worst])[counts])
}

# Marshall and Olkin's frailty, with Kanter's stable variable.
gumbel_years <- function(theta = 1.5, years = 1e6) {
  a <- 1 / theta
  u <- runif(years, 0, pi)
  frailty <- sin(a * u) / sin(u)^theta * (sin((1 - a) * u) / rexp(years))^(theta - 1)
  simulate_paper(function(i) log(rexp(years) / frailty), function(s) -expm1(-exp(a * s)), c(-30, 6))
}

t_years <- function(correlation = 0.3, df = 4, years = 1e6) {
  common <- rnorm(years, sd = sqrt(correlation))
  scale <- sqrt(df / rchisq(years, df))
  score <- function(i) rnorm(years, common, sqrt(1 - correlation)) * scale
  simulate_paper(score, function(s) pt(s, df, lower.tail = FALSE), c(-10, 200))
}

race_paper <- function(job, dependence, simulation, floor, goal) {
  exact <- finer_tvars(paper_book(dependence()))
  ours <- seconds(function() figures(paper_book(dependence())))
  theirs <- seconds(simulation, batches = 3L)
  show_row(
    job, ours, worst_error(tvars(figures(paper_book(dependence()))), exact), theirs,
    worst_error(simulation()$tvar, exact), times(theirs / ours), floor, goal
  )
}

set.seed(1)
race_paper("Paper, Gumbel 1.5", function() gumbel_copula(1.5), gumbel_years, "30x", "200x")
race_paper("Paper, t(0.3, 4)", function() t_copula(0.3, 4), t_years, "2x", "10x")

# The recursion stops just past the level, and its TVaR takes the known mean. The exact value is from a tilted FFT.
recursion <- function() {
  x <- NULL # discretize() takes expressions in x
  claim <- actuar::discretize(plnorm(x, 0, 2), 0, 7000, 1, method = "unbiased", lev = actuar::levlnorm(x, 0, 2))
  cdf <- actuar::aggregateDist("recursive", "poisson", claim, lambda = 100, tol = 9e-4, maxit = 7000)
  below <- cdf(knots(cdf))
  var <- sum(below < 0.999)
  c(var, var + (100 * exp(2) - sum(1 - below[seq_len(var)])) / 0.001)
}
poisson <- function() {
  annual <- compound(as_loss(plnorm, 0, 2), lambda = 100)
  c(VaR(annual, 0.999), TVaR(annual, 0.999))
}
ours <- seconds(poisson)
theirs <- seconds(recursion)
show_row(
  "Poisson 100, lognormal", ours, worst_error(poisson()[[2]], 9470.706884), theirs,
  worst_error(recursion()[2], 9470.706884), times(theirs / ours), "3x", "20x"
)

thousand <- random_book(1000, function(n) gumbel_copula(1.3))
ours <- system.time(table <- figures(thousand$book))[["elapsed"]]
theirs <- seconds(function() draw_years(thousand$risks), batches = 1L)
error <- cedant:::capital_of(thousand$book, "ceded", 1 - levels)$error
show_row("1,000 risks, Gumbel 1.3", ours, error, theirs, draw_error, times(theirs / ours), "3x", "15x")
both <- with_options(system.time(again <- figures(thousand$book))[["elapsed"]], cedant.threads = 2)
stopifnot(identical(again, table))
show_row("The same on two threads", both, error, ours, error, times(ours / both), "1.5x", "1.9x")

options(options_before)
