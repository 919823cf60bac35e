# Books and second methods that several test files share.

exponential <- function(rate) mixerlang(1, rate)

paper_margins <- list(
  X1 = list(weights = c(0.4, 0.6), rate = 0.12), X2 = list(weights = c(0.3, 0.7), rate = 0.14),
  X3 = list(weights = c(0.5, 0.5), rate = 0.15), X4 = list(weights = c(0.8, 0.2), rate = 0.16)
)
mild_alpha <- c("1:2" = 0.5, "1:3" = 0.1, "2:4" = -0.05, "3:4" = 0.25, "1:2:4" = 0.05)

# The paper's four risks with any treaties and an admissible dependence.
four_risks <- function(a = stop_loss(40), b = stop_loss(30), dependence = sarmanov(mild_alpha)) {
  risks <- lapply(paper_margins, function(m) mixerlang(m$weights, m$rate))
  book(A = portfolio(risks[1:2], treaty = a), B = portfolio(risks[3:4], treaty = b), dependence = dependence)
}

# A portfolio for each risk.
one_each <- function(risks, treaties = list(NULL), dependence = independence()) {
  book(Map(function(risk, treaty) portfolio(risk, treaty = treaty), risks, treaties), dependence = dependence)
}

unrelated_limits <- function(n, shares = TRUE, dependence = sarmanov_regimes(rep(0.6, n))) {
  risks <- lapply(seq_len(n), function(i) mixerlang(c(0.5, 0.3, 0.2), 0.15 + 0.1 * sin(i)^2))
  treaties <- lapply(seq_len(n), function(i) {
    stop_loss(12 + 3 * cos(i), 8 + sqrt(i + 0.5), if (shares) 0.5 + 0.5 * sin(2 * i)^2 else 1)
  })
  one_each(risks, treaties, dependence)
}

# Each portfolio's loss in simulated years, straight from the definition of a treaty.
simulated_losses <- function(b, years, of = "ceded") {
  draws <- simulate(b, years, seed = 1)
  vapply(b$portfolios, function(p) {
    gross <- rowSums(draws[names(p$risks)])
    layers <- Map(
      function(d, l, s) s * pmin(pmax(gross - d, 0), l), p$treaty$deductible, p$treaty$limit, p$treaty$share
    )
    ceded <- Reduce(`+`, layers, 0 * gross)
    switch(of, ceded = ceded, gross = gross, retained = gross - ceded)
  }, double(years))
}

expect_mean_of <- function(draws, exact) {
  testthat::expect_lt(abs(mean(draws) - exact), 4 * sd(draws) / sqrt(length(draws)))
}

# Every element to a relative tolerance; expect_equal() would let small ones hide behind large ones.
expect_close <- function(got, want, tolerance = 1e-9) {
  testthat::expect_length(got, length(want))
  testthat::expect_lte(max(ifelse(got == want, 0, abs(got / want - 1))), tolerance)
}

expect_input_error <- function(expr, pattern) testthat::expect_error(expr, pattern, class = "cedant_input_error")

expect_fits_screen <- function(x) {
  lines <- utils::capture.output(shown <- withVisible(print(x)))
  testthat::expect_false(shown$visible)
  testthat::expect_lte(length(lines), 24)
  testthat::expect_lte(max(nchar(lines, "width")), 80)
  invisible(paste(trimws(lines), collapse = " "))
}

with_method <- function(method, expr) {
  old <- options(cedant.method = method)
  on.exit(options(old))
  expr
}

simd_paths <- c("portable", "avx2", "avx512")

with_simd <- function(path, expr) {
  old <- Sys.getenv("CEDANT_SIMD")
  Sys.setenv(CEDANT_SIMD = path)
  on.exit(Sys.setenv(CEDANT_SIMD = old))
  expr
}

on_null_device <- function(expr) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expr
}

# Runs code in another R process that finds the same packages, and gives what it prints.
run_in_fresh_r <- function(code, shell_prefix = "") {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  writeLines(c(paste0(".libPaths(", deparse1(.libPaths()), ")"), code), script)
  command <- paste(shQuote(file.path(R.home("bin"), "Rscript")), "--vanilla", shQuote(script))
  system(paste0(shell_prefix, command), intern = TRUE)
}
