test_that("components give the mixed Erlang, by rate or scale on any row", {
  want <- mixerlang(c(0.2, 0.5, 0.3), 0.25, c(0, 2, 7))
  expect_equal(one_risk(shape = c(7, 0, 2), weight = c(0.3, 0.2, 0.5), rate = c(NA, NA, 0.25)), want)
  expect_equal(one_risk(shape = c(0, 2, 7), weight = c(0.2, 0.5, 0.3), scale = 4, distribution = "Mixed Erlang"), want)
})

test_that("components that are incomplete or disagree are refused", {
  skip_on_cran()
  expect_refused(edited(3, "0.12", "0.13"), "row 3, column `rate`.*\"0.13\" disagrees with \"0.12\" in row 2")
  expect_refused(edited(3, "0.6", "0.5"), "rows 2, 3, column `weight`.*\"Fire\" sum to 0.9,")
  expect_refused(clean_lines[c(1:7, 2:3)], "rows 2, 3, 8, 9, column `weight`.*sum to 2,")
  expect_refused(edited(3, ",2,", ",,"), "row 3, column `shape`")
  expect_refused(gsub("0.14", "", clean_lines), "row 4, column `rate`.*without a `rate` or `scale`")
  expect_input_error(one_risk(shape = 1, weight = 1, rate = 2, scale = 2), "row 1, column `scale`.*`rate` too")
  expect_input_error(one_risk(shape = 1, weight = 1, rate = 2, mean = 3), "row 1, column `mean`.*Erlang component")
  expect_error(one_risk(shape = c(1, 1e7), weight = 0.5, rate = 1), "rows 1, 2", class = "cedant_too_large")
})

test_that("a number of claims makes the row one claim", {
  skip_on_cran()
  counted <- function(...) moments(one_risk(distribution = "gamma", mean = 2, cv = 0.3, claims_per_year = 25, ...))[1:2]
  expect_equal(counted(), c(mean = 50, variance = 25 * 4 * 1.09))
  expect_equal(counted(claims_cv = 0.2), counted())
  expect_equal(counted(claims_cv = "40%"), c(mean = 50, variance = 25 * 0.36 + 100 * 4))
  expect_equal(
    one_risk(shape = 1:2, weight = 0.5, rate = 1, claims_per_year = c(NA, 3)),
    claims(mixerlang(c(0.5, 0.5), 1), lambda = 3)
  )
  expect_input_error(counted(claims_cv = 0.1), "row 1, column `claims_cv`.*below 0.2")
  expect_input_error(one_risk(shape = 1, weight = 1, rate = 1, claims_cv = 1), "column `claims_per_year`")
})

test_that("a risk that is written out beside each layer counts once", {
  want <- one_risk(distribution = "gpd", shape = 0.2, scale = 3)
  expect_identical(
    one_risk(distribution = "gpd", shape = 0.2, scale = 3, layer = 1:2, deductible = 4:5, limit = 1), want
  )
  expect_input_error(
    one_risk(distribution = "gamma", mean = 2:3, cv = 1, layer = 1:2, deductible = 4:5, limit = 1), "already has"
  )
})
