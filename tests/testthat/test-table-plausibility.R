test_that("mixed currencies and units warn", {
  skip_on_cran()
  expect_doubted(beside("currency", "EUR", "EUR", "JPY"), "in EUR and JPY, going by column `currency`")
  expect_doubted(beside("W\u00e4hrung", "EUR", "", "THB"), "in EUR and THB")
  expect_doubted(beside("Currency", "US dollar", "", "Canadian dollar"), "US DOLLAR and CANADIAN DOLLAR")
  expect_doubted(beside("", "\u20ac", "", "\u00a3"), "in EUR and GBP")
  expect_doubted(beside("Unit", "EUR m", "EUR m", "EUR k"), "column `Unit`")
  expect_doubted(beside("Ccy", "USD", lines = reworded("15000000", "EUR 15000000")), "in EUR and USD")
  expect_silent(read_lines(beside("currency", "EUR", "\u20ac", "eur")))
})

test_that("a total that poses as a risk warns", {
  totals <- c(",Total,gamma,18000000", "Total,All,gamma,18000000", ",Motor total,gamma,6000000", ",Summe,gamma,1")
  for (total in totals) {
    expect_doubted(c(sheet_lines, paste0(total, ",0.5,,,")), "row 5 .*looks like a total")
  }
  expect_silent(read_lines(reworded("Storm", "Total loss", "Liability", "All")))
})

test_that("a layer in another unit than its portfolio warns", {
  skip_on_cran()
  expect_doubted(
    reworded("15000000,10000000", "0.75,0.25"), "row 2 .*deductible is 0.75.*about 12,000,000.*loss ratios"
  )
  expect_doubted(reworded("15000000,10000000", "15000,"), "deductible is 15,000")
  expect_doubted(reworded(",10000000", ",10000"), "limit is 10,000.*1 more layer")
  expect_doubted(reworded("gamma,6000000", "gamma,6000"), "row 4 .*deductible is 8,000,000.*about 6,000")
  expect_doubted(reworded("000000", "", "15,10", "15,10m"), "limit is 10,000,000")
  expect_doubted(reworded("gamma,8000000", "gamma,8m", "4000000", "4"), "row 3 .*mean is 4, while others have a unit")
  expect_doubted(c("portfolio,distribution,mean,cv,Retention,Cession", "A,gamma,8,1,0.7,0.3"), "1 less the share")
  for (terms in c("0,", "0,999999999999", "120000000,500000", "500000,")) {
    expect_silent(read_lines(reworded("15000000,10000000", terms)))
  }
})

test_that("a risk does not fall out of its treaty by a slip of the pen", {
  skip_on_cran()
  for (name in c("Moter", "Motro", "Motors")) expect_doubted(edited(7, "Motor", name), "row 7.*same as \"Motor\"")
  for (name in c("Motor 2", "MotorB", "Motor US", "Marine")) expect_silent(read_lines(edited(7, "Motor", name)))
})
