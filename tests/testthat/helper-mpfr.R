# A recipe's totals in multiple precision, by partial fractions: nothing is brought to a common rate, and nothing is
# cut off. A measure is a finite sum of terms, each `weight` times an Erlang(shape, rate) moved to `offset`, whose
# Laplace transform is weight * exp(-s offset) * (rate / (rate + s))^shape. Shape 0 is an atom, with the rate 1.

# Rates that differ in their last digit cost 53 bits for each shape.
mp <- function(x) Rmpfr::mpfr(x, 1200L)
mp_double <- function(x) Rmpfr::asNumeric(x)
mp_factorial <- function(n) Rmpfr::factorialMpfr(n, 1200L)
mp_total <- function(x) if (length(x)) sum(x) else mp(0)

# The distinct values, and which of them each element is.
mp_index <- function(x) {
  high <- mp_double(x)
  key <- complex(real = high, imaginary = mp_double(x - high))
  list(values = x[!duplicated(key)], at = match(key, unique(key)))
}

# Offsets and rates are few, so the terms hold positions in the tables `offsets` and `rates`. Like terms are merged.
mp_measure <- function(offsets, rates, offset, rate, shape, weight) {
  if (!length(shape)) return(mp_atom(mp(0), mp(0)))
  offsets <- mp_index(offsets)
  rates <- mp_index(c(mp(1), rates))
  offset <- rep_len(offsets$at[offset], length(shape))
  rate <- ifelse(shape == 0, 1L, rates$at[rate + 1L])
  key <- offset + length(offsets$values) * (rate + length(rates$values) * shape)
  by_key <- order(key)
  ends <- which(!duplicated(key[by_key], fromLast = TRUE))
  sums <- cumsum(weight[by_key])[ends]
  kept <- by_key[ends]
  list(
    offsets = offsets$values, rates = rates$values, offset = offset[kept], rate = rate[kept], shape = shape[kept],
    weight = sums - c(mp(0), sums[-length(sums)])
  )
}

mp_atom <- function(place, mass) list(offsets = place, rates = mp(1), offset = 1L, rate = 1L, shape = 0, weight = mass)

mp_erlangs <- function(weight, shape, rate) mp_measure(mp(0), rate, 1L, 1L, shape, weight)

mp_scale <- function(m, factor) replace(m, "weight", list(m$weight * factor))

mp_add <- function(measures) {
  if (length(measures) == 1L) return(measures[[1L]])
  joined <- function(name) do.call(c, unname(lapply(measures, `[[`, name)))
  positions <- function(name, table) {
    before <- cumsum(c(0L, lengths(lapply(measures, `[[`, table))))
    unlist(lapply(seq_along(measures), function(k) measures[[k]][[name]] + before[k]))
  }
  mp_measure(
    joined("offsets"), joined("rates"), positions("offset", "offsets"), positions("rate", "rates"), joined("shape"),
    joined("weight")
  )
}

# f(...) for each row of its arguments, with the work done once for equal rows.
mp_distinct <- function(f, ...) {
  key <- paste(...)
  first <- !duplicated(key)
  do.call(f, lapply(list(...), `[`, first))[match(key, key[first])]
}

# Erlang(m, a) * Erlang(n, b) has the weight choose(n + j - 1, j) u^n (1 - u)^j on Erlang(m - j, a), for j < m and with
# u = b / (b - a); and the same with the two exchanged.
mp_convolve <- function(x, y) {
  i <- rep(seq_along(x$shape), length(y$shape))
  k <- rep(seq_along(y$shape), each = length(x$shape))
  rates <- mp_index(c(x$rates, y$rates))
  rate <- cbind(rates$at[x$rate[i]], rates$at[length(x$rates) + y$rate[k]])
  shape <- cbind(x$shape[i], y$shape[k])
  splits <- rate[, 1L] != rate[, 2L] & shape[, 1L] > 0 & shape[, 2L] > 0
  whole <- which(!splits)
  own <- shape[splits, , drop = FALSE]
  pair <- rep(rep(which(splits), 2L), own)
  side <- rep(c(col(own)), own)
  j <- sequence(own) - 1L
  weight <- x$weight[i] * y$weight[k]
  fractions <- if (length(pair)) {
    weight[pair] * mp_distinct(function(a, b, n, j) {
      u <- rates$values[b] / (rates$values[b] - rates$values[a])
      mp_factorial(n + j - 1) / mp_factorial(n - 1) / mp_factorial(j) * u^n * (1 - u)^j
    }, rate[cbind(pair, side)], rate[cbind(pair, 3L - side)], shape[cbind(pair, 3L - side)], j)
  }
  n <- length(x$offsets)
  mp_measure(
    rep(x$offsets, length(y$offsets)) + rep(y$offsets, each = n), rates$values,
    (x$offset[i] + n * (y$offset[k] - 1L))[c(whole, pair)],
    c(ifelse(shape[, 1L] > 0, rate[, 1L], rate[, 2L])[whole], rate[cbind(pair, side)]),
    c(rowSums(shape)[whole], shape[cbind(pair, side)] - j), c(weight[whole], fractions)
  )
}

# Each term that starts at or before x, as what is left of it after j of its Poisson events have come by x.
mp_remainders <- function(m, x) {
  gaps <- x - m$offsets
  started <- which((gaps >= 0)[m$offset] & m$shape > 0)
  term <- rep(started, m$shape[started])
  j <- sequence(m$shape[started]) - 1L
  if (!length(term)) return(list(term = term, shape = j, weight = m$weight[0L]))
  decay <- mp_distinct(function(o, r) exp(-m$rates[r] * gaps[o]), m$offset[term], m$rate[term])
  power <- mp_distinct(
    function(o, r, j) (m$rates[r] * gaps[o])^j / mp_factorial(j), m$offset[term], m$rate[term], j
  )
  list(term = term, shape = m$shape[term] - j, weight = m$weight[term] * decay * power)
}

# The mass above x, the atom at x, and the density and stop-loss premium there. An atom within rounding of x is at x.
mp_read <- function(m, x) {
  near <- which(abs(mp_double(m$offsets - x)) <= 1e-15 * mp_double(mp(0) + x))
  if (length(near)) x <- max(m$offsets[near])
  rest <- mp_remainders(m, x)
  later <- which((m$offsets > x)[m$offset])
  rate <- m$rates[m$rate]
  last <- rest$shape == 1
  list(
    above = mp_total(c(rest$weight, m$weight[later])), atom = mp_total(m$weight[m$shape == 0 & m$offset %in% near]),
    density = mp_total(rest$weight[last] * rate[rest$term[last]]),
    premium = mp_total(rest$weight * rest$shape / rate[rest$term]) +
      mp_total(m$weight[later] * (m$offsets[m$offset[later]] - x + m$shape[later] / rate[later]))
  )
}

mp_times_x <- function(m) {
  weight <- c(m$weight * m$offsets[m$offset], m$weight * m$shape / m$rates[m$rate])
  mp_measure(m$offsets, m$rates, rep(m$offset, 2L), rep(m$rate, 2L), c(m$shape, m$shape + (m$shape > 0)), weight)
}

# A portfolio's sum, through its layers: between two edges the amount is flat, or linear.
mp_treaty <- function(sum, layers, of) {
  if (of == "gross" || !nrow(layers)) layers <- layer(0, Inf, 0)
  from <- mp(layers[, 1L])
  to <- from + layers[, 2L]
  edges <- c(mp(0), from, to)
  edges <- sort(mp_index(edges[is.finite(edges)])$values)
  rests <- lapply(seq_along(edges), function(k) mp_remainders(sum, edges[k]))
  above <- c(lapply(rests, function(rest) mp_total(rest$weight)), list(mp(0)))
  moved <- function(rest, place, slope) {
    mp_measure(place, sum$rates / slope, 1L, sum$rate[rest$term], rest$shape, rest$weight)
  }
  place <- mp(0)
  parts <- list(mp_atom(place, mp_total(sum$weight[sum$shape == 0])))
  for (k in seq_along(edges)) {
    # Shares add up as doubles do, so that 0.3 and 0.7 leave nothing; and layers that meet may overlap by a rounding.
    share <- mp(min(1, sum(layers[from <= edges[k] & edges[k] < to, 3L])))
    slope <- if (of == "ceded") share else 1 - share
    part <- if (slope == 0) mp_atom(place, above[[k]] - above[[k + 1L]]) else moved(rests[[k]], place, slope)
    parts <- c(parts, list(part))
    if (k == length(edges) || slope == 0) next
    place <- place + slope * (edges[k + 1L] - edges[k])
    parts <- c(parts, list(mp_scale(moved(rests[[k + 1L]], place, slope), -1)))
  }
  mp_add(parts)
}

# A risk's density f, and phi f.
mp_factors <- function(risk, kernel, t) {
  weight <- mp(risk$weights) / sum(mp(risk$weights))
  shape <- risk$shapes
  rate <- mp(risk$rate)
  f <- mp_erlangs(weight, shape, rate)
  if (kernel == "fgm") {
    # Erlang(a) times the n-th Poisson term of Erlang(b)'s survival is a multiple of Erlang(a + n) at twice the rate.
    at <- expand.grid(a = seq_along(shape), b = seq_along(shape), n = seq_len(max(shape)) - 1L)
    at <- at[shape[at$a] > 0 & at$n < shape[at$b], ]
    k <- shape[at$a] + at$n
    atom <- mp_total(weight[shape == 0])
    tilted <- c(atom * (2 - atom), if (nrow(at)) weight[at$a] * weight[at$b] * choose(k - 1, at$n) / 2^(k - 1))
    g <- mp_erlangs(tilted, c(0, k), 2 * rate)
  } else if (kernel == "laplace") {
    g <- mp_erlangs(weight * (rate / (rate + t))^shape, shape, rate + t)
  } else {
    g <- mp_erlangs(weight * vapply(shape, function(k) prod(k + seq_len(t) - 1), 0) / rate^t, shape + t, rate)
  }
  list(f = f, centred = mp_add(list(g, mp_scale(f, -sum(g$weight)))))
}

# The joint law as a sum of products: each has a coefficient, and for each portfolio the measure of its amount.
mp_products <- function(recipe, of) {
  factors <- lapply(recipe$risks, mp_factors, recipe$kernel, recipe$t)
  amount <- function(name, measures) {
    mp_treaty(Reduce(mp_convolve, measures[recipe$owner == name]), recipe$layers[[name]], of)
  }
  portfolios <- names(recipe$layers)
  if (length(recipe$loadings)) {
    prob <- mp(recipe$prob) / sum(mp(recipe$prob))
    return(lapply(seq_along(prob), function(s) {
      measures <- lapply(seq_along(factors), function(i) {
        loadings <- mp(recipe$loadings[, i])
        mp_add(list(factors[[i]]$f, mp_scale(factors[[i]]$centred, loadings[s] - sum(prob * loadings))))
      })
      list(coef = prob[s], amounts = lapply(portfolios, amount, measures))
    }))
  }
  plain <- lapply(portfolios, amount, lapply(factors, `[[`, "f"))
  c(list(list(coef = 1, amounts = plain)), Map(function(term, alpha) {
    measures <- Map(`[[`, factors, 1L + names(factors) %in% term)
    touched <- portfolios %in% recipe$owner[names(factors) %in% term]
    list(coef = alpha, amounts = replace(plain, touched, lapply(portfolios[touched], amount, measures)))
  }, recipe$terms, recipe$alpha))
}

# The total's law; or, given a portfolio's position, that law weighted by the portfolio's amount.
mp_law <- function(products, weighted_by = 0L) {
  mp_add(lapply(products, function(product) {
    amounts <- product$amounts
    amounts[weighted_by] <- lapply(amounts[weighted_by], mp_times_x)
    mp_scale(Reduce(mp_convolve, amounts), product$coef)
  }))
}

# The TVaR allocation from a point x that is VaR, or near it. What lies above x is topped up to `tail` with the mean
# amounts at x, which leaves an error of second order in x's.
mp_capital <- function(products, law, x, tail) {
  at <- lapply(x, mp_read, m = law)
  vapply(seq_along(products[[1L]]$amounts), function(j) {
    weighted <- mp_law(products, j)
    vapply(seq_along(x), function(k) {
      part <- mp_read(weighted, x[k])
      mean_at <- if (abs(at[[k]]$atom) > 1e-200) part$atom / at[[k]]$atom else part$density / at[[k]]$density
      mp_double((part$above + (tail[k] - at[[k]]$above) * mean_at) / tail[k])
    }, 0)
  }, x)
}

# Amounts in both tails, at and beside the atoms, and wherever the second of two totals is furthest from the first.
probe_amounts <- function(totals) {
  total <- totals[[1L]]
  amounts <- suppressWarnings(c(qloss(c(1e-4, 0.3), total), qloss(c(0.1, 1e-3, 1e-6, 1e-9, 1e-12), total, FALSE)))
  heaviest <- total$breaks[head(order(-total$atoms), 3L)]
  amounts <- c(amounts, heaviest, max(total$breaks) * (1 - 1e-9))
  for (other in totals[-1L]) {
    grid <- c(other$breaks, total$breaks * (1 - 1e-9), total$breaks)
    amounts <- c(amounts, grid[which.max(abs(suppressWarnings(ploss(grid, other) - ploss(grid, total))))])
  }
  unique(amounts)
}

# Results by each method beside the truth, a row each. `error` is over error_bound()'s for the cdf, after the shift that
# this allows. Otherwise it is
# relative: a capital's to the TVaR, and a survival probability's to itself, or to 1e-12 if it is smaller.
against_truth <- function(recipe, of, methods = c("auto", "lattice"), levels = c(0.5, 0.99, 1 - 1e-9)) {
  b <- book_of(recipe)
  totals <- lapply(methods, function(method) suppressWarnings(with_method(method, match.fun(of)(b))))
  products <- mp_products(recipe, of)
  law <- mp_law(products)
  x <- probe_amounts(totals)
  above <- do.call(c, lapply(x, function(amount) mp_read(law, amount)$above))
  mean <- mp_double(mp_read(law, 0)$premium)
  capital <- mp_capital(products, law, suppressWarnings(qloss(levels, totals[[1L]])), 1 - levels)
  capital <- asplit(matrix(capital, length(levels)), 1L)

  do.call(rbind, Map(function(method, total) {
    row <- function(what, at, result, truth, scale = abs(truth)) {
      got <- noting_warnings(with_method(method, result))
      error <- max(mp_double(abs(mp(got$value) - truth)))
      data.frame(
        method = total$method, what, at, truth = sum(mp_double(mp(0) + truth)),
        error = if (isTRUE(error < 1e-280)) 0 else error / scale, warned = got$warned
      )
    }
    bound <- suppressWarnings(error_bound(total))
    nearest_cdf <- function(x, truth) {
      ends <- evaluate(total, "probability", x + c(-1, 1) * bound$amount)
      min(max(truth, ends[1L]), ends[2L])
    }
    at_amounts <- lapply(seq_along(x), function(k) {
      rbind(
        row("cdf", x[k], nearest_cdf(x[k], mp_double(1 - above[k])), 1 - above[k], total$error),
        row("survival", x[k], ploss(x[k], total, FALSE), above[k], max(1e-12, abs(mp_double(above[k]))))
      )
    })
    at_levels <- Map(function(level, parts) {
      rbind(
        row("tvar", level, TVaR(total, level), sum(parts)),
        row("capital", level, allocate(b, level, of)$capital, c(parts), abs(sum(parts)))
      )
    }, levels, capital)
    do.call(rbind, c(at_amounts, at_levels, list(row("mean", NA, mean(total), mean))))
  }, methods, totals, USE.NAMES = FALSE))
}

# The rows that break a promise. Being about the cdf, error_bound() has to hold with or without a warning.
broken_promises <- function(rows) {
  is_remote <- ifelse(rows$what == "survival", rows$truth < 1e-6, rows$what != "mean" & rows$at > 0.9999)
  on_lattice <- ifelse(rows$what == "tvar", 1e-6, 1e-5) * ifelse(
    is_remote, ifelse(rows$what == "survival", 1e3, 100), 1
  )
  allowed <- ifelse(rows$what == "cdf", 1, ifelse(rows$method == "lattice", on_lattice, 1e-6))
  rows[!(rows$error <= allowed & !is.na(rows$error)) & (rows$what == "cdf" | !rows$warned), ]
}
