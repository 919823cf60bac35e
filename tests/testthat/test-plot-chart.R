test_that("a density follows its axis's unit", {
  claim <- exponential(1e-6)
  expect_true(all(c("Loss (millions)", "Density (per million)") %in% drawn_titles(plot(claim))))
  y_axis <- drawn_by(plot(claim), "C_axis")[[2]]
  expect_equal(as.numeric(y_axis[[3]]), 1e6 * unname(y_axis[[2]]))
  expect_true("Density" %in% drawn_titles(plot(claim, xlab = "CHF")))
})

test_that("ticks are short and exact", {
  expect_identical(tick_labels(c(0, 2500, 5000)), c("0", "2,500", "5,000"))
  expect_identical(tick_labels(c(1e-6, 0.001, 1e12), TRUE), c("1e-6", "0.001", "1e12"))
})
