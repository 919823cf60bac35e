test_that("a legend covers no curve, even where the curves fill the frame", {
  x <- seq(0, 1, length.out = 500)
  for (y in list(x, 1 - x, sin(200 * x))) {
    curves <- grouped_curves(c(x, x), c(y, y / 2), rep(c("The first curve", "The second"), each = 500), list())
    box <- unlist(drawn_by(draw_chart(curves, list(main = ""), list()), "C_rect")[[1]][1:4])
    inside <- function(values, ends) values >= min(ends) & values <= max(ends)
    expect_false(any(inside(x, box[c(1, 3)]) & (inside(y, box[c(2, 4)]) | inside(y / 2, box[c(2, 4)]))))
  }
})
