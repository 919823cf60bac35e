test_that("progress shows only when asked for and due", {
  run <- function(...) {
    progress <- start_progress(4, ...)
    progress(2)
    progress(NULL)
  }
  expect_match(capture.output(run(TRUE, 0), type = "message"), "50%", all = FALSE)
  expect_identical(capture.output(run(TRUE, 60), run(FALSE, 0), type = "message"), character())
})

test_that("a long computation shows its time, and clears it", {
  shown <- function(polls) capture.output(show_work(polls, TRUE, 0), type = "message")
  expect_match(paste(shown(1L), collapse = ""), "Computing: 0 s")
  expect_false(any(grepl("Computing", shown(0L))))
  expect_silent(show_work(1L, FALSE))
})
