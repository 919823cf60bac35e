test_that("independent gammas at one rate share the TVaR as their shapes", {
  b <- one_each(list(mixerlang(1, 2, 1), mixerlang(1, 2, 3)))
  p <- c(0, 0.5, 0.9, 0.99, 0.999, 1 - 1e-12)
  tvar <- 2 * pgamma(qgamma(1 - p, 4, 2, lower.tail = FALSE), 5, 2, lower.tail = FALSE) / (1 - p)
  for (rule in c("tvar", "covariance")) {
    got <- allocate(b, p, "gross", rule)
    expect_identical(got[1:2], data.frame(conf.level = rep(p, each = 2), unit = c("P1", "P2")))
    expect_close(got$capital, as.vector(outer(c(0.25, 0.75), tvar)))
    expect_close(got$fraction, rep(c(0.25, 0.75), 6))
  }
})

test_that("many levels at once give what each gives alone", {
  p <- c(0.3, 0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.999)
  expect_close(
    allocate(four_risks(), p)$capital, unlist(lapply(p, function(p) allocate(four_risks(), p)$capital)), 1e-11
  )
})

test_that("on the atom at 0 each portfolio gets its mean over the tail's probability", {
  b <- four_risks()
  expect_close(allocate(b, 0.5)$capital, c(mean(ceded(b, 1)), mean(ceded(b, 2))) / 0.5)
})

test_that("an atom in the tail is shared by what makes it up", {
  # Layers so thin that each is all or nothing: the total is 1 if only one is hit, with the odds of the two.
  hit <- c(0.3, 0.1)
  b <- one_each(list(exponential(1e-9), exponential(1e-9)), lapply(hit, function(p) stop_loss(-1e9 * log(p), 1)))
  only <- hit * rev(1 - hit)
  expect_close(allocate(b, 0.9)$capital, (0.03 + 0.07 * only / sum(only)) / 0.1, 1e-7)
  expect_identical(allocate(b, c(0.98, 1))$capital, rep(1, 4))
})

test_that("the covariance rule with limits agrees with simulation", {
  b <- four_risks(stop_loss(20, 25, 0.6), stop_loss(15, 15))
  losses <- simulated_losses(b, 50000)
  means <- c(mean(ceded(b, 1)), mean(ceded(b, 2)))
  share <- (allocate(b, method = "covariance")$capital[1] - means[1]) / (TVaR(b, 0.99) - sum(means))
  expect_mean_of((losses[, 1] - means[1]) * (rowSums(losses) - sum(means)), share * moments(ceded(b))[["variance"]])
})

test_that("risks' parts add up to their portfolio's", {
  by_risk <- allocate(four_risks(), of = "gross", by = "risk")$capital
  expect_close(c(sum(by_risk[1:2]), sum(by_risk[3:4])), allocate(four_risks(), of = "gross")$capital)
})

test_that("missing and no levels give missing and no rows", {
  b <- four_risks()
  expect_equal(allocate(b, c(NA, 0.9))$capital, c(NA, NA, allocate(b, 0.9)$capital))
  expect_identical(is.na(default_risk(b, c(0.9, NA))$unpaid), c(FALSE, FALSE, TRUE, TRUE))
  expect_identical(diversification(b, NA)$benefit, NA_real_)
  for (f in list(allocate, diversification, default_risk)) expect_identical(names(f(b, double())), names(f(b)))
})

test_that("what cannot be allocated is refused", {
  expect_input_error(allocate(four_risks(), by = "risk"), "needs `of = \"gross\"`, not \"ceded\"")
  expect_input_error(allocate(four_risks(), 1), "infinite. Use a level below 1")
  expect_input_error(allocate(four_risks(), of = "net"), "`of` must be one of")
})

test_that("the benefit of two independent exponentials is the closed form", {
  got <- diversification(one_each(list(exponential(1), exponential(1))), 0.99, "gross")
  var <- qgamma(0.99, 2)
  tvar <- var + (2 + var) / (1 + var)
  alone <- 2 * (1 + log(100))
  expect_equal(got, data.frame(conf.level = 0.99, tvar = tvar, standalone = alone, benefit = 1 - tvar / alone))
  expect_identical(diversification(four_risks(NULL, NULL))$benefit, 0)
})
