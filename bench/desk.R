# Whole tasks, each once in a fresh R process: its seconds, and the process's peak memory where Linux tells it.

in_fresh_process <- function(task, setup, job) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  writeLines(c(
    "source('bench/common.R')", deparse(substitute(setup)),
    "cat(system.time(", deparse(substitute(job)), ")[['elapsed']], '')",
    "status <- if (file.exists('/proc/self/status')) grep('^VmHWM', readLines('/proc/self/status'), value = TRUE)",
    "cat(if (length(status)) as.numeric(gsub('[^0-9]', '', status)) / 1024 else NA)"
  ), script)
  measured <- scan(text = system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE), quiet = TRUE)
  cat(sprintf("%-58s %8.2f s %6.0f MB\n", task, measured[1], measured[2]))
}

cat("\n")
in_fresh_process(
  "summary(): 1,000 risks, 100 portfolios (floor: 1 s, 200 MB)",
  b <- random_book(1000, two_regimes)$book, capture.output(summary(b))
)
in_fresh_process(
  "The measures on 10,000 risks (floor: 1 GB)",
  b <- random_book(10000, two_regimes)$book, measures(b)
)
in_fresh_process(
  "summary(): 12 unrelated limits and shares, on the series",
  b <- random_book(120, two_regimes, unrelated_layer)$book, stopifnot(summary(b)$accuracy$method == "series")
)
in_fresh_process(
  "summary(): 100 unrelated limits and shares, on the lattice",
  b <- random_book(1000, two_regimes, unrelated_layer)$book, stopifnot(summary(b)$accuracy$error < 1e-4)
)
in_fresh_process(
  "what_if(): 10,000 scenarios of the paper's book (floor: 5 s)",
  grid <- expand.grid(A.deductible = 21:45, B.limit = 11:30, B.share = 6:10 / 10, dependence = 1:4 / 5),
  stopifnot(!anyNA(what_if(example_book(), grid)$tvar))
)
