some_margins <- function(n) rep(list(mixerlang(c(0.5, 0.5), rate = 1, shapes = 0:1)), n)

test_that("on the Loss-ALAE claims each family's estimate is the copula package's", {
  skip_on_cran()
  skip_if_not_installed("evd")
  skip_if_not_installed("copula")
  fit <- fit_copula(evd::lossalae, margins = some_margins(2))
  expect_identical(fit$table$family, c("gumbel", "survival clayton", "t", "gaussian", "clayton"))
  theirs <- list(
    copula::gumbelCopula(), copula::rotCopula(copula::claytonCopula()), copula::tCopula(), copula::normalCopula(),
    copula::claytonCopula()
  )
  for (k in 1:5) {
    # For Clayton's, fitCopula()'s default optimiser does not leave its start.
    search <- if (k %in% c(2, 5)) list(optim.method = "Brent", lower = 0.1, upper = 2)
    arguments <- list(theirs[[k]], copula::pobs(evd::lossalae), "mpl", estimate.variance = FALSE)
    want <- do.call(copula::fitCopula, c(arguments, search))
    expect_equal(c(stats::na.omit(unlist(fit$table[k, 2:3]))), coef(want), tolerance = 1e-3, ignore_attr = TRUE)
    expect_equal(fit$table$logLik[k], c(logLik(want)), tolerance = 1e-7)
  }
  expect_equal(AIC(fit), fit$table$AIC[1])
  expect_identical(nobs(fit), 1500L)
  expect_identical(book(portfolio(fit$margins), dependence = fit)$copula$theta, coef(fit)[["theta"]])
  expect_output(print(fit), "Gumbel copula, theta 1.4417, fitted to 1,500 rows.*survival clayton +0.779")
})

test_that("a matrix is fitted pair by pair, and named by the columns", {
  skip_on_cran()
  skip_if_not_installed("copula")
  set.seed(1)
  data <- copula::rCopula(300, copula::tCopula(c(0.6, -0.3, 0.1), 3, "un", df = 4))
  colnames(data) <- c("a", "b", "c")
  fit <- fit_copula(data, "t", some_margins(3))
  want <- copula::fitCopula(copula::tCopula(dim = 3, dispstr = "un"), copula::pobs(data), estimate.variance = FALSE)
  expect_equal(coef(fit), setNames(coef(want), c("a:b", "a:c", "b:c", "df")), tolerance = 2e-3)
  b <- book(portfolio(fit$margins[c("c", "a", "b")]), dependence = fit)
  expect_equal(implied_matrix(b)[1, 2], coef(fit)[["a:c"]])
})

test_that("zeros count as censored", {
  skip_if_not_installed("copula")
  set.seed(2)
  for (family in c("clayton", "gaussian")) {
    make <- if (family == "clayton") copula::claytonCopula else copula::normalCopula
    data <- copula::rCopula(600, make(0.7))
    data[data < 0.4] <- 0
    u <- copula::pobs(data, ties.method = "max")
    zeros <- rowSums(data == 0)
    seen_first <- cbind(ifelse(data[, 1] > 0, u[, 1], u[, 2]), ifelse(data[, 1] > 0, u[, 2], u[, 1]))[zeros == 1, ]
    censored <- function(parameter) {
      sum(copula::dCopula(u[zeros == 0, ], make(parameter), log = TRUE)) +
        sum(log(copula::cCopula(seen_first, make(parameter), 2))) +
        sum(zeros == 2) * log(copula::pCopula(u[zeros == 2, ][1, ], make(parameter)))
    }
    want <- optimize(censored, c(0.3, 0.99), maximum = TRUE)$maximum
    expect_equal(coef(fit_copula(data, family, some_margins(2)))[[1]], want, tolerance = 5e-3)
  }
})

test_that("data that fit no copula are refused, or warned of", {
  x <- 1:30
  y <- 40 - x + 5 * sin(x)
  expect_input_error(fit_copula(cbind(a = x, b = x^2)), "a and b .* gaussian_copula\\(1\\)")
  expect_input_error(fit_copula(cbind(x, y)[1:4, ]), "4 rows")
  expect_input_error(fit_copula(cbind(x, y = 1)), "y of `data` is constant")
  expect_input_error(fit_copula(cbind(x, y), "frank"), "`family`.*frank")
  expect_warning(fit <- fit_copula(cbind(x, y), "gumbel", some_margins(2)), "independence", class = "cedant_warning")
  expect_identical(coef(fit), c(theta = 1))
})
