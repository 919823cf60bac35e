# The two promises. A later version may add to what is pinned here, at the end or on the right, but not change it.

signatures <- expression(
  admissibility(book),
  allocate(
    book, conf.level = 0.99, of = "ceded", method = c("tvar", "covariance"), by = c("portfolio", "risk", "layer")
  ),
  as_book(data, dependence = NULL, dec = NULL, tol = 1e-3),
  as_loss(x, ..., upper = Inf),
  as_mixerlang(x, ..., upper = Inf, tol = 1e-3),
  book(..., dependence = independence()),
  book_at(book, terms),
  calibrate_distortion(x, family, premium, assets = Inf),
  ceded(book, portfolios = NULL),
  claims(severity, frequency = "poisson", ...),
  clayton_copula(theta, survival = FALSE),
  compound(severity, frequency = "poisson", ...),
  conditional(x, above = -Inf, below = Inf),
  correlation(book, method = c("pearson", "spearman")),
  default_risk(book, conf.level = 0.99, capital = NULL, of = "ceded"),
  distortion(family, parameter),
  diversification(book, conf.level = 0.99, of = "ceded"),
  dloss(x, dist, log = FALSE),
  error_bound(dist),
  example_book(case = c("fgm", "laplace", "independent")),
  excess_of_loss(
    deductible, limit = Inf, share = 1, reinstatements = Inf, reinstatement_rate = 0, aggregate_deductible = 0,
    aggregate_limit = (reinstatements + 1) * limit, premium = 0
  ),
  fit_copula(data, family = c("gaussian", "t", "gumbel", "clayton", "survival clayton"), margins = NULL),
  fit_mixerlang(
    x, censored = FALSE, trunc_lower = 0, trunc_upper = Inf, criterion = c("AIC", "BIC"), max_shape = 10000
  ),
  fit_spliced(x, threshold = NULL, tail = c("gpd", "pareto"), censored = FALSE, trunc_lower = 0),
  fit_sarmanov(data, margins = NULL, kernel = "fgm", t = 1, structure = c("pairs", "full", "regimes")),
  gaussian_copula(correlation = NULL, within = NULL, loadings = NULL),
  gross(book, portfolios = NULL),
  gumbel_copula(theta, within = NULL),
  independence(),
  joint_density(book, u, by = c("portfolio", "risk")),
  joint_tail(book, u),
  largest_claim(x),
  layer_summary(book),
  match_correlation(
    book, target, method = c("spearman", "pearson"), kernel = "fgm", t = 1, max_regimes = 1000, effort = 1,
    family = "sarmanov", df = NULL
  ),
  mean_excess(dist, threshold),
  mixerlang(weights, rate, shapes = seq_along(weights), scale),
  mixture(..., prob),
  mloss(order, dist),
  moments(dist),
  optimise_shares(book, premium, capital, upper = 1, conf.level = 0.99),
  optimise_treaties(book, vary, budget, premium = 1, conf.level = 0.99),
  ploss(q, dist, lower.tail = TRUE, log.p = FALSE),
  portfolio(..., treaty = NULL),
  price(x, distortion, of = "ceded", assets = Inf),
  qloss(p, dist, lower.tail = TRUE, log.p = FALSE),
  quota_share(share),
  read_book(file, sheet = 1, dependence = NULL, dec = NULL, encoding = NULL, tol = 1e-3),
  read_events(file, sheet = 1, summary_id = NULL, dec = NULL, encoding = NULL),
  retained(book, portfolios = NULL),
  rloss(n, dist),
  sarmanov(alpha, kernel = c("fgm", "laplace", "power"), t = 1, check = TRUE),
  sarmanov_regimes(loadings, prob = NULL, kernel = c("fgm", "laplace"), t = 1, check = TRUE),
  sensitivity(book, conf.level = 0.99, of = "ceded"),
  stop_loss(deductible, limit = Inf, share = 1),
  stop_loss_premium(dist, deductible, limit = Inf),
  t_copula(correlation = NULL, df, within = NULL, loadings = NULL),
  TVaR(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE),
  VaR(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE),
  what_if(book, grid, conf.level = 0.99, of = "ceded", premium = NULL),
  write_book(book, file),
  plot.cedant_book(
    x, type = c("return_period", "allocation", "default", "exceedance", "tower"), conf.level = 0.99, of = "ceded"
  ),
  plot.cedant_claims(x, type = c("exceedance", "density", "cdf", "survival"), conf.level = 0.99),
  plot.cedant_fit_copula(x),
  plot.cedant_fit_spliced(x, type = c("tail", "index")),
  plot.cedant_fit_mixerlang(x, type = c("density", "qq", "tail")),
  plot.cedant_frontier(x),
  plot.cedant_loss(x, type = c("density", "cdf", "survival"), conf.level = 0.99),
  plot.cedant_what_if(x, y = c("tvar", "var", "mean", "default_probability"), type = c("auto", "lines", "heatmap")),
  quantile.cedant_book(x, probs = seq(0, 1, 0.25), names = TRUE),
  quantile.cedant_loss(x, probs = seq(0, 1, 0.25), names = TRUE),
  simulate.cedant_book(object, nsim = 1, seed = NULL, ceded = FALSE),
  summary.cedant_book(object, conf.level = 0.99, of = "ceded"),
  summary.cedant_loss(object, conf.level = c(0.9, 0.95, 0.99, 0.995)),
  update.cedant_book(object, dependence, treaties)
)
names(signatures) <- vapply(signatures, function(call) as.character(call[[1]]), "")

test_that("every export and method keeps its arguments and their defaults", {
  expect_setequal(
    getNamespaceExports("cedant"), grep(".", names(signatures), fixed = TRUE, invert = TRUE, value = TRUE)
  )
  for (name in names(signatures)) {
    declaration <- paste(sub(name, "function", deparse1(signatures[[name]]), fixed = TRUE), "NULL")
    pinned <- as.list(formals(eval(str2lang(declaration))))
    expect_identical(head(as.list(formals(get(name))), length(pinned)), pinned, label = name)
  }
})

expect_columns <- function(x, ...) expect_identical(head(names(x), ...length()), c(...))

test_that("every result keeps its columns", {
  b <- four_risks(dependence = independence())
  expect_columns(allocate(b), "conf.level", "unit", "capital", "fraction")
  expect_columns(diversification(b), "conf.level", "tvar", "standalone", "benefit")
  expect_columns(
    default_risk(b), "conf.level", "portfolio", "capital", "unpaid", "total_capital", "probability", "option_value"
  )
  expect_columns(
    what_if(b, data.frame(A.limit = 1)), "A.limit", "conf.level", "mean", "var", "tvar", "default_probability", "error"
  )
  expect_columns(
    as.data.frame(summary(b)), "conf.level", "portfolio", "treaty", "hit_probability", "mean", "standalone", "capital",
    "unpaid", "var", "tvar", "benefit", "default_probability", "option_value"
  )
  expect_columns(as.data.frame(b), "portfolio", "risk", "shape", "weight", "rate")
  expect_columns(admissibility(b), "admissible", "minimum", "corner", "max_scale")
  expect_columns(error_bound(ceded(b)), "method", "error", "terms", "amount")
  expect_columns(moments(ceded(b)), "mean", "variance", "skewness", "kurtosis")
  for (f in c(allocate, diversification, default_risk, simulate, as.data.frame)) {
    expect_identical(class(f(b)), "data.frame")
  }
})

test_that("layers, prices, optima and fitted copulas keep their columns", {
  b <- four_risks(dependence = independence())
  wang <- distortion("wang", 0.3)
  expect_columns(allocate(b, by = "layer"), "conf.level", "unit", "capital", "fraction")
  expect_columns(
    layer_summary(b), "portfolio", "layer", "treaty", "mean", "sd", "hit_probability", "exhaustion_probability",
    "pure_premium", "rate_on_line"
  )
  for (x in list(b, exponential(1))) {
    expect_columns(price(x, wang), "unit", "mean", "premium", "standalone", "margin", "loss_ratio")
  }
  expect_columns(sensitivity(b), "conf.level", "portfolio", "layer", "term", "value", "mean", "tvar")
  expect_columns(
    optimise_treaties(b, list(A.deductible = c(20, 60)), 3), "budget", "A.deductible", "premium", "mean", "var", "tvar",
    "converged", "error"
  )
  expect_columns(
    optimise_shares(b, c(3, 2), 10), "capital", "A.share", "B.share", "profit", "tvar", "premium", "converged", "error"
  )
  expect_columns(simulate(b, ceded = TRUE), "X1", "X2", "X3", "X4", "A.ceded", "B.ceded")
  fit <- fit_copula(simulate(b, 50, seed = 1)[1:2], "gaussian", b$portfolios$A$risks)
  expect_columns(fit$table, "family", "parameter", "df", "tau", "tail_dependence", "logLik", "AIC")
  expect_named(fit$margins, c("X1", "X2"))
  for (table in list(layer_summary(b), price(b, wang), sensitivity(b), fit$table)) {
    expect_identical(class(table), "data.frame")
  }
})

test_that("what each released format stored opens, prints and gives the same results", {
  folders <- Sys.glob(test_path("fixtures", "format-*"))
  expect_true(paste0("format-", format_version) %in% basename(folders))
  for (folder in folders) {
    recorded <- function(file) if (file.exists(file.path(folder, file))) dget(file.path(folder, file))
    objects <- readRDS(file.path(folder, "objects.rds"))
    want <- recorded("results.txt")
    # Only what is computed again on the lattice or by sampling is listed there, with its stated accuracy.
    accuracy <- recorded("accuracy.txt")
    expect_results <- function(x, name) {
      expect_equal(stored_results(x), want[[name]], tolerance = max(1e-9, accuracy[[name]]), label = name)
    }
    for (name in names(want)) {
      expect_results(objects[[name]], name)
      expect_output(print(objects[[name]]))
    }
    tables <- recorded("tables.txt")
    for (name in names(tables)) expect_close(table_results(objects[[name]]), tables[[name]], 1e-9)
    expect_results(read_book(file.path(folder, "book.csv")), "regime_book")
    if (!is.null(want$claims_book)) expect_results(read_book(file.path(folder, "claims.csv")), "claims_book")
  }
})

test_that("the fixtures have an object of every class", {
  objects <- readRDS(test_path("fixtures", paste0("format-", format_version), "objects.rds"))
  classes <- unlist(lapply(objects, class))
  expect_identical(setdiff(unlist(getNamespaceInfo("cedant", "S3methods")[, 2]), classes), "default")
})
