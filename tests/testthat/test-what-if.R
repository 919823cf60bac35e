test_that("each row is the book built with its terms, in rows by level", {
  grid <- expand.grid(A.deductible = c(0, 35), B.limit = c(12, Inf), B.share = c(0, 0.6), dependence = c(0, 1, -0.5))
  for (of in c("ceded", "retained")) {
    got <- what_if(four_risks(), grid, c(0.9, 0.995), of)
    expect_named(got, c(names(grid), "conf.level", "mean", "var", "tvar", "default_probability", "error"))
    expect_identical(got$conf.level, rep(c(0.9, 0.995), each = 24))
    expect_identical(got$error, rep(NA_character_, 48))
    want <- apply(got[1:5], 1, function(row) {
      b <- four_risks(stop_loss(row[1]), stop_loss(30, row[2], row[3]), sarmanov(row[[4]] * mild_alpha))
      total <- match.fun(of)(b)
      c(mean(total), VaR(total, row[5]), TVaR(total, row[5]), default_risk(b, row[5], of = of)$probability[1])
    })
    expect_close(as.vector(t(got[6:9])), as.vector(want))
  }
})

test_that("a portfolio without a treaty gets one, also under a name that data.frame() rewrites", {
  b <- book(`Motor hull` = portfolio(exponential(1)))
  expect_close(what_if(b, data.frame(`Motor hull.deductible` = 1:3))$mean, exp(-(1:3)))
})

test_that("loadings are scaled too", {
  l <- c(0.8, 0.7, 0.3, 0.6)
  got <- what_if(four_risks(dependence = sarmanov_regimes(l)), data.frame(dependence = 0.5))
  expect_close(got$tvar, TVaR(four_risks(dependence = sarmanov_regimes(l / 2)), 0.99, FALSE))
})

test_that("a scenario that fails gives its message, and the rest go on", {
  grid <- data.frame(A.share = c(1, 2, NA, 1, 1, 1e-9, 0.5), dependence = c(1, 1, 1, 3, NA, 1, 1))
  got <- what_if(four_risks(), grid)
  expect_identical(is.na(got$tvar), !is.na(got$error))
  expect_identical(which(is.na(got$error)), c(1L, 6L, 7L))
  expect_match(got$error[2:3], "Portfolio A: `share` must be")
  expect_match(got$error[4], "density is negative")
  expect_match(got$error[5], "`dependence` must be a finite number, not NA")
  expect_close(got$mean[6], mean(ceded(four_risks(), "B")), 1e-6)
})

test_that("scenarios that need the lattice get it, and doubtful ones warn once", {
  b <- one_each(list(exponential(1e4), exponential(1e-3)), list(quota_share(1)))
  expect_close(what_if(b, data.frame(P1.share = c(0, 1)))$var, rep(1000 * log(100), 2), 1e-5)
  signed <- one_each(list(exponential(1), exponential(1)), list(quota_share(1)), sarmanov(c("1:2" = -1), check = FALSE))
  expect_warning(
    what_if(signed, data.frame(dependence = c(1, 8, 9))), "warning: 2, 3.*negative", class = "cedant_warning"
  )
})

test_that("a tower's layers and per-claim terms vary, and a premium adds each scenario's cost", {
  b <- book(A = portfolio(exponential(1), treaty = list(stop_loss(1, 1), stop_loss(3, 2))))
  got <- what_if(b, data.frame(A.2.limit = c(1, Inf, 1), A.1.limit = c(1, 2, 3)), premium = distortion("ph", 0.5))
  expect_identical(names(got)[8:9], c("error", "premium"))
  expect_close(got$mean[1:2], c(sum(exp(-(1:4)) * c(1, -1)), exp(-1)))
  expect_close(got$premium[1:2], 2 * c(sum(exp(-(1:4) / 2) * c(1, -1)), exp(-0.5)))
  expect_match(got$error[3], "Portfolio A: .*overlap")

  b <- book(A = portfolio(claims(as_loss(3), lambda = 2), treaty = excess_of_loss(1, 2)))
  got <- what_if(
    b, data.frame(A.reinstatements = 0:1, A.aggregate_deductible = c(2, 0)), of = "retained", premium = 1.5
  )
  ceded <- 2 * c(ppois(1, 2, FALSE), sum(ppois(0:1, 2, FALSE)))
  expect_close(c(got$mean, got$premium), c(6 - ceded, 1.5 * ceded))
})

test_that("no rows and missing levels pass through", {
  expect_identical(dim(what_if(four_risks(), data.frame(A.limit = double()))), c(0L, 7L))
  expect_identical(is.na(what_if(four_risks(), data.frame(A.limit = 5), c(NA, 0.9))$tvar), c(TRUE, FALSE))
})

test_that("a grid that cannot be meant is an error", {
  b <- four_risks(list(stop_loss(1, 1), stop_loss(5)))
  expect_input_error(what_if(b, list(B.limit = 1)), "`grid` must be a data frame")
  expect_input_error(what_if(b, data.frame(B.deductable = 1)), "column \"B.deductable\".*as in \"B.deductible\"")
  expect_input_error(what_if(b, data.frame(C.limit = 1)), "column \"C.limit\"")
  expect_input_error(what_if(b, data.frame(B.limit = factor(10))), "`grid\\$B.limit` must be numeric")
  expect_input_error(what_if(b, data.frame(B.limit = I(diag(2)))), "a plain column")
  expect_input_error(what_if(b, data.frame(A.limit = 1)), "several layers")
})

test_that("a future plan runs the scenarios on its workers, with the same results", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  grid <- expand.grid(A.deductible = c(-1, 30:40), dependence = c(0.5, 1))
  want <- what_if(four_risks(), grid)
  old <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(old))
  has_cedant <- function() unlist(future.apply::future_lapply(1:2, function(i) "cedant" %in% loadedNamespaces()))
  environment(has_cedant) <- baseenv()
  expect_identical(has_cedant(), c(FALSE, FALSE))
  expect_identical(what_if(four_risks(), grid), want)
  expect_identical(has_cedant(), c(TRUE, TRUE))
})
