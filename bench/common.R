# Timing and the books that the benchmarks share.
library(cedant)

levels <- c(0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.999)

# Seconds for one call: the median of several batches, each long enough for the clock.
seconds <- function(job, batches = 5L, least = 0.2) {
  run <- function(times) system.time(for (i in seq_len(times)) job(), gcFirst = FALSE)[["elapsed"]]
  times <- 1
  while ((taken <- run(times)) < least) times <- times * if (taken < least / 10) 8 else 2
  median(c(taken, vapply(seq_len(batches - 1L), function(batch) run(times), 0))) / times
}

# Builds bench/NAME.c with a copy of src/base/ and R's own flags, in a temporary folder; returns its race_NAME().
compile_driver <- function(name, libraries = "") {
  folder <- tempfile()
  dir.create(file.path(folder, "base"), recursive = TRUE)
  file.copy(Sys.glob("src/base/*.[ch]"), file.path(folder, "base"))
  file.copy(file.path("bench", c("driver.h", paste0(name, ".c"))), folder)
  writeLines(c("PKG_CPPFLAGS = -I.", paste("PKG_LIBS =", libraries)), file.path(folder, "Makevars"))
  home <- setwd(folder)
  on.exit(setwd(home))
  log <- system2(file.path(R.home("bin"), "R"), c("CMD SHLIB", Sys.glob(c("*.c", "base/*.c"))), TRUE, TRUE)
  if (!is.null(attr(log, "status"))) stop("bench/", name, ".c did not build:\n", paste(log, collapse = "\n"))
  getNativeSymbolInfo(paste0("race_", name), dyn.load(file.path(folder, paste0(name, .Platform$dynlib.ext))))
}

# Each measure starts from the book, as a user's calls would.
measures <- function(b) {
  total <- ceded(b)
  list(var = VaR(total, levels), tvar = TVaR(total, levels), capital = allocate(b, levels)$capital)
}

worst_error <- function(got, exact) max(abs(got / exact - 1))

# Three shapes a risk, rates from 0.1 to 0.4, ten risks a portfolio, deductibles at 1.2 times the mean.
random_book <- function(n_risks, dependence, treaty = function(mean) stop_loss(1.2 * mean)) {
  set.seed(n_risks)
  risks <- replicate(n_risks, mixerlang(prop.table(runif(3)), runif(1, 0.1, 0.4)), simplify = FALSE)
  groups <- unname(split(risks, ceiling(seq_len(n_risks) / 10)))
  portfolios <- lapply(groups, function(group) portfolio(group, treaty = treaty(sum(vapply(group, mean, 0)))))
  list(risks = risks, book = book(portfolios, dependence = dependence(n_risks)))
}

unrelated_layer <- function(mean) stop_loss(1.2 * mean, runif(1, 0.2, 0.6) * mean, runif(1, 0.3, 1))

two_regimes <- function(n) sarmanov_regimes(runif(n, 0.2, 0.9))

dense_pairs <- function(n) {
  alpha <- matrix(runif(n^2, 0, 0.3 / n), n)
  sarmanov((alpha + t(alpha)) / 2)
}

# The baseline for a large book, and the standard error of its cdf at 99%.
draw_error <- sqrt(0.99 * 0.01 / 1e5)

draw_years <- function(risks, years = 1e5) {
  for (risk in risks) {
    w <- weights(risk)
    rgamma(years, sample.int(3L, years, replace = TRUE, prob = w), attr(w, "rate"))
  }
}

describe_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
  cat(R.version.string, "on", if (length(info)) sub(".*: ", "", info[1]) else R.version$platform)
  cat(", SIMD path ", .Call(cedant:::C_simd_path), "\n\n", sep = "")
}

show_row <- function(job, ours, error, theirs, their_error, result, floor, goal) {
  cat(sprintf(
    "%-24s %10.5g %8s %10.5g %8s %9s %7s %7s\n", job, signif(1000 * ours, 3), format(error, digits = 1),
    signif(1000 * theirs, 3), format(their_error, digits = 1), result, floor, goal
  ))
}

show_header <- function() {
  cat(sprintf(
    "%-24s %10s %8s %10s %8s %9s %7s %7s\n", "Job", "cedant ms", "error", "other ms", "error", "ratio", "floor", "goal"
  ))
}

times <- function(ratio) paste0(format(signif(ratio, 3), big.mark = ","), "x")
