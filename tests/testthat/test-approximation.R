test_that("a figure that an approximation moved warns, through compounds, sums and books", {
  skip_on_cran()
  s <- compound(as_mixerlang(plnorm, 8, 1.5), lambda = 1000)
  b <- book(portfolio(s, treaty = stop_loss(12e6)))
  # By a tilted FFT, the lognormal itself gives a TVaR of 521,552 and a premium of 555.1.
  expect_warning(TVaR(b, 0.99), "about 521[0-9]{3} from the distribution.*as_loss", class = "cedant_warning")
  expect_warning(stop_loss_premium(s, 15e6), "about 55[0-9]", class = "cedant_warning")
  expect_warning(allocate(b), "as_loss", class = "cedant_warning")
  expect_warning(what_if(b, data.frame(P1.deductible = 12e6)), "as_loss", class = "cedant_warning")
  expect_warning(ploss(15e6, 0.5 * s + 7.5e6, lower.tail = FALSE), "as_loss", class = "cedant_warning")
  expect_silent(c(VaR(s, 0.9), mean(s)))
})

test_that("a good approximation is quiet, and the report shows how far it moved the figures", {
  risk <- as_mixerlang(as_loss("lognormal", mean = 10, cv = 0.4))
  report <- expect_silent(summary(book(portfolio(risk, risk, treaty = stop_loss(22)))))
  exact <- TVaR(portfolio(risk$origin, risk$origin, treaty = stop_loss(22)), 0.99, FALSE)
  expect_gte(report$error, 0.99 * abs(report$table$tvar / exact - 1))
  expect_lt(report$error, 0.01)
})

test_that("an approximation that was stored without its origin warns once its bound is large", {
  skip_on_cran()
  old <- without_part(as_mixerlang(plnorm, 8, 1.5), "origin")
  expect_silent(VaR(old, 0.99))
  expect_warning(VaR(compound(old, lambda = 1000), 0.99), "more than 1%", class = "cedant_warning")
})
