paper <- read.csv(system.file("extdata", "paper.csv", package = "cedant"), colClasses = c(printed = "character"))

paper_value <- function(table, case, at, quantity) {
  if (table == 3.1) return(moments(do.call(mixerlang, paper_margins[[at]]))[[quantity]])
  b <- example_book(case)
  at <- as.numeric(strsplit(at, " ")[[1]])
  switch(quantity,
    joint_tail = joint_tail(b, at), var = VaR(b, at), tvar = TVaR(b, at),
    tvar_A = TVaR(ceded(b, "A"), at), tvar_B = TVaR(ceded(b, "B"), at),
    benefit_percent = 100 * diversification(b, at)$benefit,
    capital_A = allocate(b, at)$capital[1], capital_B = allocate(b, at)$capital[2],
    default_probability = default_risk(b, at)$probability[1], option_value = default_risk(b, at)$option_value[1],
    unpaid_A = default_risk(b, at)$unpaid[1], unpaid_B = default_risk(b, at)$unpaid[2]
  )
}

test_that("all 244 values of the paper are exact on every path, and the 160 that it prints rightly agree", {
  expect_identical(c(nrow(paper), sum(paper$agrees)), c(244L, 160L))
  last_digit <- 10^-nchar(sub(".*\\.", "", paper$printed))
  for (path in simd_paths) {
    expect_silent(got <- with_simd(path, unlist(Map(paper_value, paper$table, paper$case, paper$at, paper$quantity))))
    expect_close(unname(got), paper$exact)
    units_off <- round(got / last_digit) - round(as.numeric(paper$printed) / last_digit)
    expect_lte(max(abs(units_off[paper$agrees])), 1)
  }
})

test_that("the case is checked", {
  expect_input_error(example_book("gumbel"), "`case` must be one of .*fgm.*not \"gumbel\"")
  expect_identical(example_book(), example_book("fgm"))
})
