test_that("a tower shows each layer's rate on line, or the pure premium of an unlimited one", {
  layers <- list(stop_loss(1, 1), stop_loss(2, 2, share = 0.5), stop_loss(4))
  p <- portfolio(exponential(1), treaty = layers)
  data <- on_null_device(expect_invisible(plot(p, "tower")))
  expect_equal(data$rate_on_line, c(exp(-1) - exp(-2), (exp(-2) - exp(-4)) / 2, 0))
  expect_identical(drawn_text(plot(p, "tower")), c(
    "1 xs 1\nRate on line 23.3%", "50% of 2 xs 2\nRate on line 5.85%", "unlimited xs 4\nPure premium 0.0183"
  ))
  expect_silent(on_null_device(plot(p, "tower", log = "y", col = 2:3, lwd = 3, main = "Motor", ylim = c(1.5, 3))))
})

test_that("a layer on each claim is drawn against the claim", {
  p <- portfolio(claims(as_loss("pareto", alpha = 2, threshold = 1), lambda = 8), treaty = excess_of_loss(10, 10))
  expect_true("Each claim" %in% drawn_titles(plot(p, "tower")))
  expect_match(drawn_text(plot(p, "tower")), "Rate on line 4%")
})

test_that("layers that overlap stand side by side, and labels apart", {
  blocks <- tower_blocks(c(0, 5), c(10, 20), c(0.3, 0.5))
  expect_equal(unname(as.matrix(blocks)), rbind(c(1, 0, 0.3, 0, 10), c(2, 0.3, 0.8, 5, 10), c(2, 0, 0.5, 10, 20)))
  expect_equal(spaced_heights(c(0.8, 0.01, 0.02), 0.2), c(0.8, 0.1, 0.3))
})

test_that("a book without treaties is refused, and one with many is cut short with a word", {
  expect_input_error(plot(portfolio(exponential(1)), "tower"), "needs a treaty")
  many <- book(rep(list(portfolio(exponential(1), treaty = quota_share(0.5))), 8))
  expect_message(data <- on_null_device(plot(many, "tower")), "first 6 of 8", class = "cedant_message")
  expect_identical(nrow(data), 6L)
})
