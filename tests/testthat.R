library(testthat)
library(cedant)

test_check("cedant")
