# Every element of a nested list, as an index for [[.
element_paths <- function(x, above = integer()) {
  if (!is.list(x)) return(list())
  unlist(lapply(seq_along(x), function(i) c(list(c(above, i)), element_paths(.subset2(x, i), c(above, i)))), FALSE)
}

damages <- list(
  function(x) NULL, function(x) "text", function(x) list(), function(x) x[0], function(x) c(x, x), function(x) x[NA],
  function(x) if (is.numeric(x)) -x - 1L else x, function(x) if (is.integer(x)) x + 1000L else rev(x),
  function(x) if (is.double(x)) x * 1e300 else unname(x), function(x) if (is.double(x)) x * 0 else x
)

count_outcomes <- function(object, uses) {
  outcomes <- character()
  for (path in element_paths(object)) {
    for (damage in damages) {
      damaged <- object
      damaged[[path]] <- damage(object[[path]])
      for (use in uses) {
        outcomes <- c(outcomes, tryCatch(class(suppressWarnings(list(use(damaged)))), error = function(e) class(e)[1]))
      }
    }
  }
  table(outcomes)
}

test_that("objects damaged by hand give a result or an R error, never a crash", {
  skip_on_cran()
  on_loss <- list(function(x) ploss(c(0, 3, 1e9), x), TVaR, moments, function(x) rloss(2, x))
  on_book <- list(function(b) default_risk(b, of = "retained"), admissibility, simulate, function(b) joint_tail(b, 1:2))
  b <- one_each(
    list(exponential(1), mixerlang(c(0.5, 0.5), 2, c(0, 3))), list(stop_loss(1, 2)), sarmanov(c("1:2" = 0.5))
  )
  cases <- list(
    list(b, on_book), list(update(b, sarmanov_regimes(c(0.5, 0.5), kernel = "laplace")), on_book),
    list(exponential(1), on_loss), list(ceded(b), on_loss), list(with_method("lattice", ceded(b)), on_loss[1:2])
  )
  for (case in cases) {
    before <- case[[2]][[1]](case[[1]])
    expect_true("cedant_input_error" %in% names(count_outcomes(case[[1]], case[[2]])))
    expect_identical(case[[2]][[1]](case[[1]]), before)
  }
})

test_that("the message says which part is damaged, and what to do", {
  x <- mixerlang(c(0.5, 0.5), 1)
  x$weights <- c(0.5, 0.4)
  expect_input_error(mean(x), "`weights` is missing or not valid.*Build the object again")
  x$version <- 99L
  expect_input_error(mean(x), "format version 99, and this cedant reads 1 to 2. Update")
})

test_that("values are described briefly", {
  values <- list(NULL, mean, 1:10, "a", character(), 0.1 + 0.2, Sys.Date())
  expect_identical(vapply(values, describe, ""), c(
    "NULL", "a function", "c(1, 2, 3, 4, 5, 6, ...)", "\"a\"", "an empty character vector", "0.3",
    "an object of class \"Date\""
  ))
})

test_that("a long computation can be interrupted, and the next one works", {
  skip_on_cran()
  # R looks at its time limit where it looks for Ctrl-C.
  interrupted <- function(expr) {
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.05, transient = TRUE)
    tryCatch(is.null(expr), error = function(e) !inherits(e, "cedant_error"))
  }
  b <- unrelated_limits(400)
  expect_true(interrupted(with_method("lattice", totals_of(b, new_request("ceded"), rep(list(1:400), 1000)))))
  long <- runif(1e6)
  expect_true(interrupted(.Call(C_simd_loop, list(what = "convolve", a = long, b = long))))
  expect_equal(mean(gross(b, 1)), mean(b$portfolios[[1]]$risks[[1]]))
})

test_that("with little memory, a large book is refused and the session goes on", {
  skip_on_cran()
  skip_if_not(Sys.info()[["sysname"]] == "Linux" && !nzchar(Sys.getenv("LD_PRELOAD")))
  printed <- run_in_fresh_r(c(
    "library(cedant)",
    "options(cedant.method = 'series')",
    "wide <- mixerlang(c(0.5, 0.5), 1, c(1, 4e6))",
    "b <- book(portfolio(rep(list(wide), 40)))",
    "cat(tryCatch(gross(b), error = function(e) class(e)[1]), mean(mixerlang(1, 0.5)))"
  ), "ulimit -v 900000; OPENBLAS_NUM_THREADS=1 ")
  expect_identical(printed, "cedant_too_large 2")
})
