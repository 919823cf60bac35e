# What must hold for every book. Book k is random_recipe(k), and book_faults(k) repeats its checks.

# Each check gives, by name, how many times its allowance a property is missed by: above 1 is a fault.
miss <- function(got, want, allowed) max(0, ifelse(got == want, 0, abs(got - want) / allowed))
overshoot <- function(small, large, allowed) miss(pmin(small, large), small, allowed)

property_levels <- c(0.05, 0.5, 0.9, 0.99, 0.999)
total_in <- function(b, of, ...) match.fun(of)(b, ...)
error_of <- function(total) error_bound(total)$error

# What amounts from these totals may be off by. An error in the cdf counts over the tail's mass, but two figures
# from the lattice are never further apart than twice what is promised of each.
amount_allowance <- function(totals, tvar, levels = property_levels) {
  error <- sum(vapply(totals, error_of, 0))
  tvar * pmin(ifelse(levels > 0 & levels < 0.1, 2e-4, 2e-5), 1e-10 + 10 * error / (1 - levels))
}

distribution_misses <- function(total) {
  error <- error_of(total)
  var <- qloss(property_levels, total)
  tvar <- TVaR(total, property_levels, names = FALSE)
  breaks <- total$breaks[unique(round(seq(1, length(total$breaks), length.out = 40L)))]
  x <- sort(c(breaks, breaks * (1 - 1e-9), seq(0, 2 * max(tvar), length.out = 40L)))
  cdf <- ploss(x, total)
  # The median is where the cdf changes from a sum of the masses below to one of those above.
  around_median <- ploss(var[2L] * (1 + c(-1e-13, 0, 1e-13)), total)
  c(
    "mass is 1" = miss(sum(total$atoms, continuous_masses(total)), 1, error + 1e-13),
    "the cdf runs from 0 to 1" = miss(ploss(c(-1e-300, qloss(1, total)), total), 0:1, 0),
    "the cdf is monotone" = overshoot(cummax(cdf), cdf, 2 * error),
    "the two tails meet" = overshoot(around_median[-3L], around_median[-1L], 2 * error),
    "the cdf reaches p at qloss(p)" = overshoot(property_levels, ploss(var, total), 1e-12 + error),
    "and not before" = overshoot(ploss(var * (1 - 1e-12) - 1e-300, total), property_levels, 1e-12 + error),
    "TVaR is at least VaR" = overshoot(var, tvar, 0),
    "TVaR rises from the mean" = overshoot(c(mean(total), head(tvar, -1L)), tvar, amount_allowance(list(total), tvar))
  )
}

# Straight from the stored weights, by R's gamma distribution. A table has polynomials on (-1, 1), and a far tail.
continuous_masses <- function(total) {
  powers <- seq_len(sum(total$piece_terms))
  if (total$rate == 0) return(c(total$weights * (powers %% 2L) / powers, total$tail[1L]))
  widths <- rep(diff(c(total$breaks, total$top)), total$lengths)
  total$weights * pgamma(total$rate * widths, sequence(total$lengths, total$first))
}

capital_misses <- function(b, of, total) {
  units <- length(b$portfolios)
  by_level <- function(x) matrix(x, units)
  tvar <- TVaR(total, property_levels, names = FALSE)
  own <- lapply(seq_len(units), total_in, b = b, of = of)
  own_tvar <- t(vapply(own, TVaR, tvar, property_levels))
  allowed <- amount_allowance(c(list(total, total), own), colSums(own_tvar))
  capital <- by_level(allocate(b, property_levels, of)$capital)
  default <- default_risk(b, 0.9, of = of)
  c(
    "TVaR is subadditive" = overshoot(tvar, colSums(own_tvar), allowed),
    "allocations add up" = miss(colSums(capital), tvar, allowed),
    "covariance allocations add up" = miss(sum(allocate(b, 0.99, of, "covariance")$capital), tvar[4L], allowed[4L]),
    "no portfolio is charged more than it needs alone" = overshoot(capital, own_tvar, rep(allowed, each = units)),
    "nor less than nothing" = overshoot(0, capital, rep(allowed, each = units)),
    "level 0 allocates the means" = miss(allocate(b, 0, of)$capital, vapply(own, mean, 0), allowed[1L]),
    "one level is as several" = miss(default$capital, capital[, 3L], allowed[3L]),
    "unpaid losses add up" = miss(sum(default$unpaid), default$option_value[1L], 1e-10 * tvar[3L]),
    "the option is a stop-loss" = miss(default$option_value[1L], stop_loss_premium(total, tvar[3L]), allowed[1L])
  )
}

margin_misses <- function(recipe, b) {
  means <- vapply(recipe$risks, recipe_mean, 0)
  totals <- list(gross(b), ceded(b), retained(b))
  allowed <- amount_allowance(totals, sum(means), 0)
  # One risk in a portfolio of its own, beside all the others.
  at <- pick(seq_along(means))
  risk <- recipe$risks[[at]]
  recipe$owner <- ifelse(seq_along(means) == at, "alone", "others")
  recipe$layers <- list(alone = no_layers, others = no_layers)[unique(recipe$owner)]
  margin <- gross(book_of(recipe), "alone")
  x <- (1 + means[[at]]) * c(0.1, 1, 4)
  survival <- vapply(x, function(q) sum(risk$weights * pgamma(q, risk$shapes, risk$rate, lower.tail = FALSE)), 0)
  c(
    "the gross mean is the risks'" = miss(mean(totals[[1L]]), sum(means), allowed),
    "ceded and retained means add up" = miss(mean(totals[[2L]]) + mean(totals[[3L]]), sum(means), allowed),
    "margins are kept" = miss(1 - ploss(x, margin), survival, error_of(margin) + 1e-15)
  )
}

# Of a book that must give the same results, in amounts of `unit`.
twin_misses <- function(b, twin, of, total, unit = 1) {
  other <- total_in(twin, of)
  tvar <- TVaR(total, property_levels, names = FALSE)
  allowed <- amount_allowance(list(total, other), tvar)
  x <- tvar * 0.77
  shift <- error_bound(total)$amount + error_bound(other)$amount / unit
  cdf <- ploss(x * unit, other)
  capital <- allocate(b, 0.99, of)
  twin_capital <- allocate(twin, 0.99, of)
  c(
    cdf = overshoot(
      c(ploss(x - shift, total), cdf), c(cdf, ploss(x + shift, total)), error_of(total) + error_of(other)
    ),
    VaR = miss(VaR(other, property_levels[-1:-2]) / unit, VaR(total, property_levels[-1:-2]), 10 * allowed[-1:-2]),
    TVaR = miss(TVaR(other, property_levels) / unit, tvar, allowed),
    capital = miss(twin_capital$capital[match(capital$unit, twin_capital$unit)] / unit, capital$capital, allowed[4L])
  )
}

book_misses <- function(seed) {
  recipe <- random_recipe(seed)
  of <- pick(c("ceded", "retained", "gross"), c(3, 2, 1))
  unit <- pick(c(1e-6, 1e9, log_uniform(1L, 1e-6, 1e9)))
  b <- book_of(recipe)
  method <- pick(c("auto", "lattice"), c(19, 1))
  checked <- with_method(method, noting_warnings({
    total <- total_in(b, of)
    c(
      distribution_misses(total), capital_misses(b, of, total), margin_misses(recipe, b),
      reordered = twin_misses(b, book_of(reordered(recipe)), of, total),
      rescaled = twin_misses(b, book_of(rescaled(recipe, unit)), of, total, unit)
    )
  }))
  if (recipe$kernel != "power") {
    # The checks ask for probabilities on both sides of every jump, where a lattice may rightly warn.
    needless <- checked$warned && method == "auto" && total$method == "series"
    return(c(checked$value, "no warning" = 2 * needless, "admissible" = 2 * !isTRUE(admissibility(b)$admissible)))
  }
  # A signed density keeps what is linear in it, and warns if it loses more.
  linear <- grepl("mass|mean is|means add|margins|cdf$", names(checked$value))
  checked$value[linear | !checked$warned]
}

book_faults <- function(seed) {
  misses <- tryCatch(book_misses(seed), error = function(e) setNames(Inf, conditionMessage(e)))
  faulty <- misses[is.na(misses) | misses > 1]
  sprintf("seed %d: \"%s\" is missed by %.3g times the allowance", seed, names(faulty), faulty)
}

test_that("random books have every property", {
  for (seed in seq_len(as.integer(Sys.getenv("CEDANT_ERLANG_BOOKS", "150")))) {
    faults <- book_faults(seed)
    expect(!length(faults), paste(faults, collapse = "\n"))
  }
})

test_that("large random books on the boundary are admissible, and keep their mean", {
  for (seed in 1:5) {
    set.seed(seed)
    recipe <- random_margins(sample.int(3L, 20L, replace = TRUE))
    recipe[c("kernel", "t")] <- list(pick(c("fgm", "laplace")), 0.05)
    b <- book_of(with_random_regimes(recipe, 1))
    expect_true(admissibility(b)$admissible, label = paste("Seed", seed, "being admissible"))
    totals <- list(ceded(b), retained(b))
    mean <- sum(vapply(recipe$risks, recipe_mean, 0))
    missed <- miss(mean(totals[[1L]]) + mean(totals[[2L]]), mean, amount_allowance(totals, mean, 0))
    expect_lte(missed, 1, label = paste("Seed", seed, "missing its mean"))
  }
})
