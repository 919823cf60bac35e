b <- example_book()
scenarios <- what_if(b, expand.grid(A.deductible = 3:6 * 10, B.deductible = 2:5 * 10))
plots <- list(
  function(...) plot(b, ...), function(...) plot(b, "allocation", ...), function(...) plot(b, "default", ...),
  function(...) plot(ceded(b), ...), function(...) plot(ceded(b), "cdf", ...),
  function(...) plot(ceded(b), "survival", ...),
  function(...) plot(scenarios, ...), function(...) plot(scenarios, type = "heatmap", ...)
)

test_that("every plot takes graphical parameters as base R's do", {
  skip_on_cran()
  for (draw in plots) {
    expect_silent(
      titles <- drawn_titles(draw(main = "M", sub = "S", xlab = "X", ylab = "Y", log = "xy", lab = c(3, 3, 7)))
    )
    expect_setequal(titles, c("M", "S", "X", "Y"))
    on_null_device({
      expect_silent(
        draw(log = "", lty = 2:3, pch = "+", las = 2, cex.axis = 0.6, bty = "o", main = quote(alpha^2), xaxt = "n")
      )
      expect_silent(
        draw(axes = FALSE, ann = FALSE, panel.first = abline(h = 1), panel.last = abline(v = 1), ylim = NULL)
      )
      expect_input_error(draw(mai2 = 1), "Unknown argument: mai2")
      expect_input_error(draw(log = "z"), "`log` must be one of")
      expect_input_error(draw(xlim = 1), "`xlim` must be two finite numbers")
    })
  }
})

test_that("colours and widths are recycled over the curves, and a line for independence has its view's", {
  lines <- drawn_lines(plot(b, col = c("red", "blue"), lwd = 6))
  expect_identical(vapply(lines, `[[`, "", "col"), rep(c("red", "blue", "red"), 2))
  expect_identical(vapply(lines, `[[`, 0, "lwd"), rep(c(6, 2), each = 3))
  for (draw in plots[1:7]) {
    expect_identical(drawn_lines(draw(col = "red", lwd = 5))[[1]][c("col", "lwd")], list(col = "red", lwd = 5))
  }
})

test_that("limits and logarithmic axes are the user's", {
  on_null_device({
    expect_equal(range(plot(b, xlim = c(10, 1e4), ylim = c(0, 300), yaxs = "i")$return_period), c(10, 1e4))
    expect_equal(par("usr")[3:4], c(0, 300))
    plot(b, log = "y")
    expect_identical(par(c("xlog", "ylog")), list(xlog = FALSE, ylog = TRUE))
    plot(b, "default", ylim = 0:1)
    expect_false(par("ylog"))
    expect_input_error(plot(b, log = "y", ylim = 0:1), "above 0 on a logarithmic axis")
  })
})
