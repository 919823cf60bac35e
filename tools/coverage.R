# Line coverage of the R and the C code; fails below 95% of either.
Sys.setenv(NOT_CRAN = "true")
coverage <- covr::package_coverage()
lines <- covr::tally_coverage(coverage, by = "line")
covered <- function(group) round(100 * tapply(lines$value > 0, group, mean), 1)
print(head(sort(covered(lines$filename)), 12L))
by_language <- covered(dirname(lines$filename))
print(by_language)
quit(status = as.integer(any(by_language < 95)))
