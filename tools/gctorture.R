# Calls every entry point of the C code with a garbage collection at each allocation, which shows an unprotected object
# as a changed result or a crash. The whole test suite would take days this way.
library(cedant)

x <- mixerlang(c(0.2, 0.3, 0.5), 0.5, 0:2)
b <- book(
  A = portfolio(x, x, treaty = stop_loss(3, 4)), B = portfolio(x, treaty = quota_share(0.5)),
  dependence = sarmanov(c("1:2" = 0.3, "1:3" = 0.2))
)
regimes <- update(b, sarmanov_regimes(c(0.5, 0.5, 0.5)))
years <- simulate(b, 60, seed = 1)
on_lattice <- function() {
  old <- options(cedant.method = "lattice")
  on.exit(options(old))
  allocate(b)
}
damaged <- x
damaged$rate <- NULL
heavy <- as_loss("pareto", alpha = 2.5, threshold = 1)
tower <- portfolio(claims(heavy, lambda = 1), treaty = excess_of_loss(2, 3, reinstatements = 1))
joined <- book(A = tower, B = portfolio(heavy, treaty = stop_loss(2)), dependence = gaussian_copula(0.4))
sampled <- update(b, gaussian_copula(matrix(c(1, 0.5, -0.2, 0.5, 1, 0.3, -0.2, 0.3, 1), 3L)))
pair <- book(portfolio(x), portfolio(x), dependence = gumbel_copula(2))
wang <- distortion("wang", 0.3)
events <- data.frame(id = 1:2, rate = c(0.1, 0.2), mean = c(5, 8), sd = c(2, 3), exposure = c(20, 30))

calls <- expression(
  x + x, moments(x), qloss(0.9, ceded(b)), {
    set.seed(1)
    rloss(2, x)
  },
  sarmanov(c("a:b" = 1)), default_risk(b), allocate(b, method = "covariance"), on_lattice(), joint_tail(b, 1:2),
  correlation(b), admissibility(b), update(regimes, regimes$dependence), simulate(b, 2, seed = 1),
  .Call(cedant:::C_least_squares, list(a = diag(2), b = c(1, 2), n_strict = 2L, goal = 0)),
  compound(x, lambda = 1), fit_mixerlang(years$X1),
  fit_sarmanov(years[1:2], list(x, x))$estimate, fit_sarmanov(years[1:2], list(x, x), structure = "regimes")$estimate,
  match_correlation(b, matrix(0.25, 3, 3))$bracket,
  what_if(b, data.frame(A.limit = 1:2)), tryCatch(mean(damaged), cedant_error = conditionMessage),
  as_loss(c(0, 1, 4)), as_loss(punif), mixture(heavy, 0, prob = c(0.5, 0.5)), heavy + heavy, ceded(joined),
  allocate(joined, by = "layer"), simulate(joined, 2, seed = 1, ceded = TRUE), gross(sampled), correlation(pair),
  correlation(pair, "kendall"), suppressMessages(read_events(events)), price(joined, wang),
  price(heavy, distortion(sqrt)), cedant:::distort(wang, 0.5), sensitivity(joined)
)
for (call in calls) {
  want <- eval(call)
  gctorture(TRUE)
  got <- eval(call)
  gctorture(FALSE)
  stopifnot(identical(got, want))
  cat("ok:", deparse(call)[1L], "\n")
}
cat(length(calls), "passed, 0 failed\n")
