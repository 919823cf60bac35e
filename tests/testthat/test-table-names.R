test_that("empty cells continue the row above, and rows may come in any order", {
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
  data <- read.csv(text = clean_lines)
  data$portfolio[c(2:4, 6)] <- NA
  expect_clean_book(as_book(data))
  expect_clean_book(read_lines(capture.output(write.csv(data))))
  expect_refused(capture.output(write.csv(data, quote = FALSE)), "row 3, column `portfolio`.*name or an empty cell")
  data$portfolio[2] <- ""
  expect_input_error(as_book(data), "row 3, column `portfolio`.*name or an empty cell")
})

test_that("names that clash are refused", {
  for (name in c("motor", "Mo tor", "Motor.")) {
    expect_refused(edited(7, "Motor", name), "row 7, column `portfolio`.*nearly the same as \"Motor\" in row 6")
  }
  expect_refused(edited(3, "Fire", "FIRE"), "row 3, column `risk`.*nearly the same")
  expect_refused(edited(7, "Hull", "Fire"), "row 7, column `risk`.*already a risk of the portfolio \"Property\"")
})

test_that("a risk does not fall out of its treaty by a slip of the pen", {
  for (name in c("Moter", "Motro", "Motors")) {
    expect_warning(read_lines(edited(7, "Motor", name)), "row 7.*same as \"Motor\"", class = "cedant_warning")
  }
  for (name in c("Motor 2", "MotorB", "Motor US", "Marine")) expect_silent(read_lines(edited(7, "Motor", name)))
})

test_that("totals and notes below the table are refused", {
  expect_refused(c(clean_lines, "Total,,6,2,0.52,,20,,62.5,15,,"), "row 8, column `portfolio`.*row of totals")
  expect_refused(c(clean_lines, "", "Source: underwriting"), "row 9, column `portfolio`.*has no risks")
  expect_refused(c(clean_lines, ",Checked"), "row 8, column `risk`.*neither")
  expect_refused(c(clean_lines, ",Sum,,,,,20,,,,,"), "row 8, column `distribution`.*total")
  expect_refused(c(clean_lines[c(1, 6:7, 2:5)], ",,,,,,,,,15,,"), "row 8, column `portfolio`.*without a risk")
  expect_named(read_lines(gsub("Motor", "Total", clean_lines))$portfolios, c("Property", "Total"))
})
