events <- data.frame(
  id = 1:3, rate = c(0.5, 0.25, 0.05), mean = c(100, 200, 1100), sd = c(100, 150, 600), exposure = 2500
)

from_lines <- function(lines, ...) from_bytes(encode_lines(lines), ...)

from_bytes <- function(bytes, ...) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  writeBin(bytes, path)
  read_events(path, ...)
}

as_lines <- function(data, write = write.csv) capture.output(write(data, row.names = FALSE, quote = FALSE))

melt <- with(events, data.frame(
  EventId = id, SummaryId = rep(1:2, each = 6), SampleType = rep(1:2, each = 3), EventRate = rate, ChanceOfLoss = 1,
  MeanLoss = mean * rep(c(0.9, 1, 0.4, 0.5), each = 3), SDLoss = sd * rep(c(0, 1, 0, 0.5), each = 3),
  FootprintExposure = 9000, MaxLoss = 2500
))

test_that("events are Poisson, each with a beta loss", {
  x <- expect_silent(read_events(events))
  with(events, {
    expect_equal(moments(x)[1:2], c(mean = sum(rate * mean), variance = sum(rate * (mean^2 + sd^2))), tolerance = 1e-6)
    size <- mean * (exposure - mean) / sd^2 - 1
    above <- function(q) sum(rate * pbeta(q / 2500, size * mean / 2500, size * (1 - mean / 2500), lower.tail = FALSE))
    q <- c(50, 400, 2000)
    expect_equal(ploss(q, largest_claim(x)), exp(-vapply(q, above, 0)), tolerance = 1e-6)
  })
  fixed <- expect_silent(read_events(data.frame(rate = c(0.5, 0.25), loss = c(100, 200))))
  expect_equal(ploss(c(99, 100, 200), largest_claim(fixed)), exp(-c(0.75, 0.25, 0)))
})

test_that("the vendors' tables are read", {
  want <- read_events(events)
  rms <- with(events, data.frame(
    ID = 7, EVENTID = id, PERSPCODE = "GR", PERSPVALUE = mean, STDDEVI = 0.75 * sd, STDDEVC = 0.25 * sd,
    EXPVALUE = exposure, RATE = rate
  ))
  expect_equal(expect_silent(read_events(rms)), want)
  eltr <- setNames(rms[-c(1, 3)], c("id", "mean", "sdevi", "sdevc", "exp", "rate"))
  expect_equal(expect_silent(read_events(eltr)), want)
  expect_equal(expect_silent(read_events(melt, summary_id = 1)), want)
  expect_equal(from_lines(as_lines(melt), summary_id = "1"), want)
  expect_equal(mean(read_events(melt[1:3, ])), 0.9 * mean(want), tolerance = 1e-6)
  expect_equal(mean(read_events(melt[1:5, ])), 50 + 50 + 0.05 * 990, tolerance = 1e-6)
})

test_that("files are read as a book's are", {
  skip_on_cran()
  want <- read_events(events)
  lines <- as_lines(events)
  expect_equal(expect_silent(from_lines(c("Windstorm", "", as_lines(events, write.csv2)))), want)
  expect_equal(from_bytes(encode_lines(gsub(",", "\t", lines), "UTF-16LE", "\r\n")), want)
  expect_read(from_bytes(xlsx_bytes(Cover = sheet_xml("Windstorm"), ELT = sheet_xml(lines))), "sheet \"ELT\"", want)
  expect_read(from_lines(c(lines, "Total,0.8,1400,,", "Source: model")), "totals: row 5.*notes: row 6", want)
  expect_read(from_lines(c(lines, ",0.8,1400,,")), "totals: row 5", want)
  expect_read(
    from_lines(
      c("Event,Frequency,Loss (k),SD (k),Exposure", "a,0.5,0.1,0.1,2500", "b,25%,0.2,0.15,2.5k", "c,0.05,1.1,0.6,2500")
    ),
    "in thousands", want
  )
})

test_that("a long table is read to its last row", {
  long <- data.frame(id = 1:3000, rate = 1e-3, mean = round(1:3000 / 7, 3))
  expect_equal(mean(from_lines(as_lines(long))), sum(long$rate * long$mean), tolerance = 1e-9)
  expect_input_error(from_lines(c(as_lines(long), "17,0.1,5")), "row 3002, column `id`.*event of row 18")
})

test_that("bad events are refused by their row", {
  with_cell <- function(column, value) read_events(replace(events, column, replace(events[[column]], 2, value)))
  expect_input_error(with_cell("id", 1), "row 2, column `id`.*repeats the event of row 1")
  expect_input_error(with_cell("id", NA), "row 2, column `id`")
  expect_input_error(with_cell("rate", -0.1), "row 2, column `rate`.*0 or more")
  expect_input_error(with_cell("rate", NA), "row 2, column `rate`")
  expect_input_error(with_cell("mean", 2600), "row 2, column `mean`.*above the event's exposure")
  expect_input_error(with_cell("sd", "big"), "row 2, column `sd`.*not a number")
  expect_input_error(read_events(melt), "row 7, column `SummaryId`.*one of 1, 2 with `summary_id`")
  expect_input_error(read_events(melt[c(1:6, 4), ]), "row 7, column `EventId`.*repeats")
  expect_input_error(read_events(transform(melt[1:3, ], SampleType = 3)), "row 1, column `SampleType`")
})

test_that("uncertainty is never dropped quietly", {
  expect_warning(x <- read_events(data.frame(rate = 1, mean = 10, sd = 50, exposure = 40)), "row 1.*0 or the exposure")
  expect_equal(ploss(c(0, 39, 40), largest_claim(x)), exp(-c(0.25, 0.25, 0)))
  expect_warning(read_events(events[1:4]), "row 1.*no `exposure`.*2 more events", class = "cedant_warning")
  expect_warning(read_events(setNames(events, sub("sd", "Sigma", names(events)))), "`Sigma` is not read")
})

test_that("arguments are checked", {
  expect_input_error(read_events(), "`file` is missing")
  expect_input_error(read_events(events[-2]), "`rate` is missing")
  expect_input_error(read_events(transform(events, rate = 0)), "Every rate")
  expect_input_error(read_events(events, summary_id = 1), "has no `SummaryId`")
  expect_input_error(read_events(melt, summary_id = 3), "`summary_id` must be one of the table's \\(1, 2\\)")
  expect_input_error(read_events(melt, summary_id = 1:2), "`summary_id` must be")
  expect_input_error(from_lines("1,2,3"), "no header.*\\?read_events")
})

test_that("three events with secondary uncertainty meet the reference layer, occurrence and aggregate figures", {
  # The example is in the manual of the Python package aggregate, which prints 154; the values were recomputed.
  x <- read_events(
    data.frame(id = 1:3, rate = 1.6 / 3, mean = c(100, 200, 1100), sd = c(100, 150, 600), exposure = 2500)
  )
  layer <- ceded(portfolio(x, treaty = excess_of_loss(1000, 1000)))
  got <- expect_silent(c(mean(layer), VaR(largest_claim(x), 0.99, FALSE), VaR(x, 0.99, FALSE)))
  expect_close(got, c(154.214354, 2282.78, 3918.93), 1e-5)
})
