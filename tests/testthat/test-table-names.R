test_that("empty cells continue the row above, and rows may come in any order", {
  skip_on_cran()
  continued <- replace(clean_lines, 3:5, c(",,2,0.6,,,,,,,,", ",Storm,1,0.3,0.14,,,,,,,0.7", ",,2,0.7,,,,,,,,"))
  expect_clean_book(read_lines(continued))
  expect_clean_book(read_lines(c(clean_lines[1:5], "Motor", sub("Motor", "", clean_lines[6:7]))))
  mixed <- read_lines(clean_lines[c(1, 3, 6, 4, 7, 2, 5)])
  expect_equal(mixed[c("portfolios", "bracket")], clean_book()[c("portfolios", "bracket")], tolerance = 1e-14)
  expect_refused(edited(2, "Property", ""), "row 2, column `portfolio`")
  expect_refused(edited(2, "Fire", ""), "row 2, column `risk`")
  expect_refused(edited(6, "Liability", ""), "row 6, column `risk`.*no risk of its portfolio")
})

test_that("names stay as they are written", {
  b <- read_lines(gsub("Motor", "NA", gsub("Fire", "007", gsub("Storm", "7", gsub("Hull", "TRUE", clean_lines)))))
  expect_named(b$portfolios, c("Property", "NA"))
  expect_identical(colnames(correlation(b)), c("007", "7", "Liability", "TRUE"))
  b <- as_book(data.frame(portfolio = 100000, risk = c("1 11", "11 1"), shape = 1, weight = 1, rate = 1))
  expect_named(b$portfolios, "100000")
  expect_named(b$portfolios[[1]]$risks, c("1 11", "11 1"))
  accents <- c(clean_lines[1:5], paste0(c("Z\u00fcrich", "Zu\u0308rich\u200b "), sub("Motor", "", clean_lines[6:7])))
  expect_named(read_lines(accents)$portfolios, c("Property", "Z\u00fcrich"))
})

test_that("NA is an empty name only where it cannot be North America", {
  skip_on_cran()
  data <- read.csv(text = clean_lines)
  data$portfolio[c(2:4, 6)] <- NA
  expect_clean_book(as_book(data))
  expect_clean_book(read_lines(capture.output(write.csv(data))))
  expect_refused(capture.output(write.csv(data, quote = FALSE)), "row 3, column `portfolio`.*name or an empty cell")
  data$portfolio[2] <- ""
  expect_input_error(as_book(data), "row 3, column `portfolio`.*name or an empty cell")
})

test_that("names that differ only in case or spacing are the same", {
  skip_on_cran()
  for (name in c("motor", "Mo tor", "Motor.")) {
    expect_read(edited(7, "Motor", name), "in row 7 is the same as \"Motor\"", clean_book())
  }
  expect_read(edited(2, "Property", "PROPERTY"), "\"PROPERTY\" in row 2", clean_book())
  expect_read(edited(3, "Fire", "FIRE"), "\"FIRE\" in row 3", clean_book())
  expect_refused(edited(7, "Hull", "LIABILITY"), "row 7, column `risk`.*already has a distribution")
})

test_that("one name in two portfolios is two risks", {
  want <- sheet_book()
  names(want$portfolios$Property$risks)[1] <- "Fire (Property)"
  names(want$portfolios$Motor$risks) <- "Fire (Motor)"
  expect_read(reworded("Liability", "Fire"), "told apart", book(want$portfolios))
  expect_named(read_lines(reworded("Liability", "FIRE"))$portfolios$Motor$risks, "FIRE")
  expect_refused(edited(3, "Property", "Motor"), "sum to 0.4")
})

test_that("without a column of risks, each portfolio is one", {
  b <- read_lines(c("portfolio,distribution,mean,cv,deductible", "A,gamma,8,0.5,10", "B,gamma,4,1,"))
  expect_equal(
    b, book(A = portfolio(A = mixerlang(1, 0.5, 4), treaty = stop_loss(10)), B = portfolio(B = exponential(0.25)))
  )
})
