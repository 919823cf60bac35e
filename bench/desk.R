# Whole tasks, each once in a fresh R process: its seconds, and the process's peak memory where Linux tells it.

in_fresh_process <- function(task, setup, job) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  writeLines(c(
    "source('bench/common.R')", "invisible(", deparse(substitute(setup)), ")",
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

# Files are written once, by this process.
table_file <- function(name, data) {
  path <- tempfile(name, fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  do.call(Sys.setenv, stats::setNames(list(path), name))
}
lognormal_table <- function(n) {
  mean <- runif(n, 2e6, 2e7)
  portfolio <- ceiling(seq_len(n) / 10)
  each <- function(lower, upper) runif(n / 10, lower, upper)[portfolio]
  whole <- ave(mean, portfolio, FUN = sum)
  data.frame(
    portfolio = paste("T", portfolio), risk = paste("R", seq_len(n)), distribution = "lognormal", mean,
    cv = runif(n, 0.2, 1), deductible = 1.1 * whole, limit = each(0.2, 0.6) * whole, share = each(0.3, 1),
    loading = runif(n, 0, 0.8)
  )
}
event_table <- function(n) {
  mean <- rlnorm(n, 12, 2)
  data.frame(
    EVENTID = seq_len(n), RATE = rexp(n, n / 5), PERSPVALUE = mean, STDDEVI = mean * runif(n, 0.2, 0.8),
    STDDEVC = mean * runif(n, 0.1, 0.5), EXPVALUE = mean * runif(n, 10, 100)
  )
}
set.seed(1)
table_file("SMALL_BOOK", lognormal_table(1000))
table_file("LARGE_BOOK", lognormal_table(10000))
table_file("EVENTS", event_table(5e5))

in_fresh_process("read_book() and summary(): 1,000 lognormal rows", NULL, summary(read_book(Sys.getenv("SMALL_BOOK"))))
in_fresh_process(
  "10,000 rows (floor: 15 times that, 1 GB; goal: 11, 5 s)", NULL, summary(read_book(Sys.getenv("LARGE_BOOK")))
)
in_fresh_process(
  "allocate(): 1,000 risks, Gumbel 1.3 (floor: 500 MB)",
  b <- random_book(1000, function(n) gumbel_copula(1.3))$book, allocate(b, levels)
)
in_fresh_process("read_events(): 500,000 events with uncertainty", NULL, read_events(Sys.getenv("EVENTS")))
in_fresh_process(
  "The same, to both curves (floor: 10 s, 1 GB)",
  periods <- c(10, 25, 50, 100, 200, 250, 500, 1000),
  {
    x <- read_events(Sys.getenv("EVENTS"))
    stopifnot(VaR(largest_claim(x), 1 - 1 / periods) <= VaR(x, 1 - 1 / periods))
  }
)
unlink(Sys.getenv(c("SMALL_BOOK", "LARGE_BOOK", "EVENTS")))
