test_that("progress shows only when asked for and due", {
  run <- function(...) {
    progress <- start_progress(4, ...)
    progress(2)
    progress(NULL)
  }
  expect_match(capture.output(run(TRUE, 0), type = "message"), "50%", all = FALSE)
  expect_identical(capture.output(run(TRUE, 60), run(FALSE, 0), type = "message"), character())
})
