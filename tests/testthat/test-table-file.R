test_that("a file beyond the limits is refused before it is read", {
  skip_on_cran()
  wide <- c(paste0(table_header, strrep(",", 9989)), rep("x", 4000))
  expect_error(read_lines(wide), "4,001 rows and 10,001", class = "cedant_too_large")

  skip_on_os("windows")
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  sparse <- file(path, "wb")
  seek(sparse, 1e8, rw = "write")
  writeBin(as.raw(10), sparse)
  close(sparse)
  expect_error(read_book(path), "101 MB, and the limit is 100 MB", class = "cedant_too_large")
})

test_that("running out of memory is one of our errors", {
  skip_on_cran()
  expect_error(within_memory(double(2^50)), "not enough memory", class = "cedant_too_large")
  expect_error(within_memory(or_unreadable(stop("std::bad_alloc"), "x")), class = "cedant_too_large")
  expect_input_error(within_memory(stop_input("\"allocate\" is not a number")), "not a number")
})
