# Objects of format 2 that were damaged by hand, and sizes that are absurd.

skip_on_cran()

# The paths to a nested list's elements. The book that a total keeps is damaged as a book.
parts_of <- function(x, above = integer()) {
  if (!is.list(x)) return(list())
  parts <- lapply(seq_along(x), function(i) {
    c(list(c(above, i)), if (!identical(names(x)[i], "book")) parts_of(.subset2(x, i), c(above, i)))
  })
  unlist(stats::setNames(parts, names(x)), FALSE)
}

harms <- list(
  removed = function(x) NULL, shortened = function(x) x[-1L],
  missing = function(x) if (is.atomic(x)) x[NA] else list(NA),
  negative = function(x) if (is.numeric(x)) -x - 1L else x, mistyped = function(x) if (is.character(x)) 1 else "text",
  huge = function(x) if (is.double(x)) x * 1e300 else x
)

# What went wrong other than by one of the package's own errors. A hang is cut short, and so is among them.
foreign_errors <- function(object, uses) {
  on.exit(setTimeLimit())
  found <- character()
  paths <- parts_of(object)
  for (k in seq_along(paths)) {
    path <- paths[[k]]
    for (harm in names(harms)) {
      damaged <- object
      damaged[[path]] <- harms[[harm]](object[[path]])
      for (use in if (!identical(damaged, object)) uses) {
        setTimeLimit(cpu = 60, transient = TRUE)
        said <- tryCatch(
          suppressWarnings(list(use(damaged)))[0L], cedant_error = function(e) NULL, error = conditionMessage
        )
        found <- c(found, sprintf("%s is %s: %s", names(paths)[k], harm, as.character(said)))
      }
    }
  }
  unique(found)
}

expect_survives_damage <- function(object, ...) {
  old <- options(cedant.tolerance = 1e-3)
  on.exit(options(old))
  testthat::expect_identical(foreign_errors(object, list(...)), character())
}

named <- as_loss("pareto", alpha = 2.5, threshold = 1, upper = 9)
amounts <- as_loss(c(0, 1, 4))

test_that("a damaged loss gives a result or one of the package's errors", {
  losses <- list(
    named, amounts, as_loss(pexp), gross(portfolio(named, amounts)), claims(amounts, "binomial", size = 3, prob = 0.5),
    claims(named, c(0.5, 0.3, 0.2))
  )
  for (x in losses) {
    expect_survives_damage(
      x, function(x) TVaR(x, 0.9), function(x) rloss(2, x), function(x) allocate(portfolio(x), of = "gross")
    )
  }
})

test_that("so does a damaged tower", {
  tower <- list(excess_of_loss(0.5, 1, reinstatements = 1, reinstatement_rate = 1, premium = 0.1), excess_of_loss(2, 1))
  b <- book(portfolio(claims(mixerlang(1, 1), lambda = 1), treaty = tower))
  expect_survives_damage(b, allocate, layer_summary, function(b) simulate(b, 2, ceded = TRUE))
})

test_that("and a damaged copula, in a book or on its way into one", {
  risks <- lapply(1:3, function(i) portfolio(amounts))
  copulas <- list(
    gaussian_copula(0.2, within = 0.5), t_copula(loadings = c(0.2, 0.5, -0.3), df = 8), gumbel_copula(1.5, within = 2),
    clayton_copula(1, TRUE), gaussian_copula(matrix(c(1, 0.5, -0.2, 0.5, 1, 0.3, -0.2, 0.3, 1), 3L))
  )
  for (copula in copulas) {
    b <- book(risks, dependence = copula)
    expect_survives_damage(copula, function(x) simulate(book(risks, dependence = x), 2))
    with_part <- function(use) function(part) use(replace(b, "copula", list(part)))
    expect_survives_damage(b$copula, with_part(function(b) allocate(b, of = "gross")), with_part(simulate))
  }
})

absurd <- expression(
  claims(x, lambda = 1e12), compound(x, "geometric", prob = 1e-300), claims(x, rep(1e-6, 1e6)),
  rloss(1e12, x), simulate(book(portfolio(x)), 1e12),
  simulate(book(portfolio(claims(x, lambda = 1e9))), 1e4),
  gross(book(portfolio(claims(x, "geometric", mu = 1e9)), portfolio(x), dependence = gumbel_copula(2))),
  book(portfolio(rep(list(x), 5e4)), dependence = gaussian_copula(-1e-5)),
  gross(book(portfolio(rep(list(x), 250)), dependence = gaussian_copula(0.5^abs(outer(1:250, 1:250, "-"))))),
  gross(book(portfolio(x, x), dependence = gumbel_copula(1e12))),
  gross(book(portfolio(x, x), dependence = t_copula(0.5, df = 1e-6)))
)

# The time is far above the two seconds that are promised, and only ends a hang.
test_that("absurd sizes are refused, also with little memory, and the session goes on", {
  skip_if_not(Sys.info()[["sysname"]] == "Linux" && !nzchar(Sys.getenv("LD_PRELOAD")))
  code <- c(
    "library(cedant)", "x <- as_loss('pareto', alpha = 2, threshold = 1)",
    sprintf(
      "setTimeLimit(cpu = 30); writeLines(tryCatch(class(%s)[1], error = function(e) class(e)[1]))",
      as.character(absurd)
    ),
    "writeLines(format(mean(x + x)))"
  )
  for (limit in c("", "ulimit -v 900000; OPENBLAS_NUM_THREADS=1 ")) {
    expect_identical(run_in_fresh_r(code, limit), c(rep("cedant_too_large", length(absurd)), "4"))
  }
})
