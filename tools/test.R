# Rscript tools/test.R [pattern]: the tests, or those whose file matches, on the installed package. NOT_CRAN=false
# leaves out the slow ones.
Sys.setenv(NOT_CRAN = Sys.getenv("NOT_CRAN", "true"))
pattern <- commandArgs(TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = if (length(pattern)) pattern, package = "cedant", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(!failed & !results$skipped), sum(failed), sum(results$skipped)))
quit(status = as.integer(any(failed)))
