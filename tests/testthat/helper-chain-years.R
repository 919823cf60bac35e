# The truth about a larger book, from a list of years: all that are possible, with their probabilities, or a simulation.

# `amounts` has a row for each year and a column for each risk.
portfolio_amounts <- function(case, amounts) {
  parts <- vapply(seq_along(case$layers), function(j) {
    gross <- rowSums(amounts[, case$owner == j, drop = FALSE])
    if (is.null(case$risks[[match(j, case$owner)]]$tower)) {
      map_at(map_of_layers(case$layers[[j]], case$of), gross)
    } else {
      gross
    }
  }, double(nrow(amounts)))
  matrix(parts, nrow(amounts))
}

# The chance that the ranks lie in a box, for each row of its corners `from` and `to`.
box_probability <- function(case, from, to) {
  dependence <- case$dependence
  switch(dependence$family,
    sarmanov = sarmanov_box(case, from, to), elliptical = elliptical_box(dependence, from, to),
    survival = archimedean_box(case, 1 - to, 1 - from), archimedean_box(case, from, to)
  )
}

row_products <- function(x) Reduce(`*`, asplit(x, 2L))

sarmanov_box <- function(case, from, to) {
  dependence <- case$dependence
  kernel_up_to <- function(risk, u) {
    if (dependence$kernel == "fgm") return(u * (1 - u))
    x <- map_at(risk$map, risk$base$atoms)
    g <- if (dependence$kernel == "laplace") exp(-dependence$t * x) else x^dependence$t
    masses <- risk$base$masses
    approx(c(0, cumsum(masses)), c(0, cumsum(masses * (g - sum(masses * g)))), u, rule = 2L, ties = "ordered")$y
  }
  tilts <- do.call(cbind, Map(function(risk, i) {
    kernel_up_to(risk, to[, i]) - kernel_up_to(risk, from[, i])
  }, case$risks, seq_along(case$risks)))
  total <- if (dependence$is_regimes) 0 else row_products(to - from)
  for (s in seq_along(dependence$weights)) {
    loadings <- rep(dependence$loadings[s, ], each = nrow(to))
    plain <- (to - from) * if (dependence$is_regimes) 1 else loadings == 0
    total <- total + dependence$weights[s] * row_products(plain + loadings * tilts)
  }
  c(total)
}

archimedean_box <- function(case, from, to) {
  theta <- case$dependence$theta
  inner <- case$dependence$inner
  copula <- function(u) {
    if (case$dependence$family != "gumbel") return((1 + rowSums(u^-theta - 1))^(-1 / theta))
    by_portfolio <- rowsum(t(-log(u))^inner[case$owner], case$owner)^(theta / inner)
    exp(-colSums(by_portfolio)^(1 / theta))
  }
  corners <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), ncol(to))))
  Reduce(`+`, lapply(asplit(corners, 1L), function(is_low) {
    to[, is_low] <- from[, is_low]
    (-1)^sum(is_low) * copula(pmin(pmax(to, 0), 1))
  }))
}

# By the trapezoid rule over the normal factors, and over the log of a t copula's chi-square.
elliptical_box <- function(dependence, from, to) {
  factors <- dependence$factors
  df <- dependence$df
  rest <- sqrt(1 - rowSums(factors^2))
  axes <- lapply(asplit(factors / rest, 2L), function(slopes) seq(-8, 8, 0.8 / sqrt(1 + sum(slopes^2))))
  nodes <- as.matrix(expand.grid(c(axes, list(if (df < Inf) seq(-60 / df, 3.5, 0.6 / sqrt(df)) else 0))))
  z <- nodes[, seq_along(axes), drop = FALSE]
  s <- nodes[, ncol(nodes)]
  chance <- proportions(exp(-rowSums(z^2) / 2 - if (df < Inf) df / 2 * (expm1(s) - s) else 0))
  is_kept <- chance > 1e-17
  centres <- z[is_kept, , drop = FALSE] %*% t(factors)
  product <- chance[is_kept]
  for (i in seq_len(ncol(to))) {
    ranks <- unique(c(from[, i], to[, i]))
    cdf <- pnorm((outer(exp(s[is_kept] / 2), qt(pmin(ranks, 1), df)) - centres[, i]) / rest[i])
    product <- product * (cdf[, match(to[, i], ranks), drop = FALSE] - cdf[, match(from[, i], ranks), drop = FALSE])
  }
  colSums(product)
}

# A discrete risk's amounts, each with its state (an atom of the base law) and its probability in that state.
outcomes_of <- function(risk, of) {
  states <- risk$base$atoms
  if (is.null(risk$severity)) {
    return(list(amount = map_at(risk$map, states), state = seq_along(states), prob = 1 + 0 * states))
  }
  claim <- risk$severity$base
  counts <- as.matrix(expand.grid(rep(list(states), length(claim$atoms))))
  counts <- counts[rowSums(counts) <= max(states), , drop = FALSE]
  n <- rowSums(counts)
  list(
    amount = claims_in_view(risk$tower, function(f) c(counts %*% f(claim$atoms)), of), state = n + 1,
    prob = exp(lfactorial(n) - rowSums(lfactorial(counts)) + c(counts %*% log(claim$masses)))
  )
}

# Every risk is discrete, except perhaps the last. Then its portfolio's part is not known.
truth_by_enumeration <- function(case) {
  last <- case$risks[[length(case$risks)]]
  is_mixed <- !is.null(last$base$density)
  risks <- case$risks[seq_len(length(case$risks) - is_mixed)]
  outcomes <- lapply(risks, outcomes_of, case$of)
  years <- expand.grid(lapply(outcomes, function(x) seq_along(x$state)))
  column <- function(name) do.call(cbind, Map(function(x, at) x[[name]][at], outcomes, years))
  edges <- lapply(risks, function(x) c(0, pmin(1, cumsum(x$base$masses)[-length(x$base$masses)]), 1))
  states <- expand.grid(lapply(edges, function(x) seq_along(x[-1L])))
  from <- do.call(cbind, Map(`[`, edges, states))
  to <- do.call(cbind, Map(`[`, edges, states + 1L))
  if (is_mixed) return(truth_with_one_continuous(case, cbind(column("amount"), 0), cbind(from, 0), cbind(to, 1)))
  state <- 1 + (column("state") - 1) %*% cumprod(c(1, lengths(edges) - 1))[seq_along(edges)]
  parts <- portfolio_amounts(case, column("amount"))
  weighted <- c(box_probability(case, from, to)[state] * row_products(column("prob"))) * cbind(1, parts)
  total <- rowSums(parts)
  function(x) structure(c(crossprod(total > x, weighted)), doubt = 1e-14 * c(1, rep(max(0, x), ncol(parts))))
}

truth_with_one_continuous <- function(case, amounts, from, to) {
  n <- length(case$risks)
  j <- case$owner[n]
  others <- portfolio_amounts(case, amounts)
  others[, j] <- 0
  treaty <- map_of_layers(case$layers[[j]], case$of)
  function(x) {
    least <- map_back(treaty, x - rowSums(others)) - rowSums(amounts[, case$owner == j, drop = FALSE])
    from[, n] <- case$risks[[n]]$base$tail(map_back(case$risks[[n]]$map, least), TRUE)
    value <- replace(colSums(box_probability(case, from, to) * cbind(1, others)), j + 1L, NA)
    structure(value, doubt = 1e-14 * c(1, rep(max(0, x), ncol(others))))
  }
}

# Kanter's representation of the positive stable law with the Laplace transform exp(-s^index).
stable_draws <- function(n, index) {
  angle <- runif(n, 0, pi)
  sin(index * angle) / sin(angle)^(1 / index) * (sin((1 - index) * angle) / rexp(n))^(1 / index - 1)
}

rank_draws <- function(case, n) {
  dependence <- case$dependence
  k <- length(case$risks)
  theta <- dependence$theta
  u <- matrix(runif(n * k), n)
  switch(dependence$family,
    sarmanov = {
      a <- dependence$loadings[sample.int(length(dependence$weights), n, TRUE, dependence$weights), , drop = FALSE]
      2 * u / (1 + a + sqrt((1 + a)^2 - 4 * a * u))
    },
    elliptical = {
      z <- qnorm(u) %*% chol(dependence$sigma)
      if (dependence$df < Inf) pt(z / sqrt(rchisq(n, dependence$df) / dependence$df), dependence$df) else pnorm(z)
    },
    gumbel = {
      common <- stable_draws(n, 1 / theta)
      frailty <- vapply(dependence$inner, function(inner) {
        common^(inner / theta) * stable_draws(n, theta / inner)
      }, common)
      exp(-(-log(u) / frailty[, case$owner])^rep(1 / dependence$inner[case$owner], each = n))
    },
    abs((dependence$family == "survival") - (1 - log(u) / rgamma(n, 1 / theta))^(-1 / theta))
  )
}

# By linear interpolation of the cdf on a fine mesh, which is good enough beside a simulation's error.
amounts_at_ranks <- function(risk, u) {
  law <- risk$base
  if (is.null(law$density)) return(map_at(risk$map, law$atoms[findInterval(u, head(cumsum(law$masses), -1L)) + 1L]))
  x <- sort(c(
    -1e-300, 0, exp(log_mesh(law, 0, c(seq(0, 1, 0.004), seq(1, 8, 0.02), 9:60))), law$atoms * (1 - 1e-14), law$atoms
  ))
  map_at(risk$map, pmax(0, approx(cummax(law$tail(x, TRUE)), x, u, rule = 2L, ties = "ordered")$y))
}

# The doubt is six standard errors, and an allowance for years so rare that none was drawn.
truth_by_simulation <- function(case, n = 20000L) {
  amounts <- mapply(function(risk, u) {
    drawn <- amounts_at_ranks(risk, u)
    if (is.null(risk$severity)) return(drawn)
    claims <- amounts_at_ranks(risk$severity, runif(sum(drawn)))
    claims_in_view(risk$tower, function(f) diff(c(0, cumsum(f(claims)))[cumsum(c(1, drawn))]), case$of)
  }, case$risks, asplit(rank_draws(case, n), 2L))
  values <- cbind(1, portfolio_amounts(case, amounts))
  total <- rowSums(values[, -1L, drop = FALSE])
  size <- max(total, vapply(case$risks, `[[`, 0, "size"))
  function(x) {
    kept <- values[total > x, , drop = FALSE]
    mean <- colSums(kept) / n
    spread <- sqrt(pmax(0, colSums(kept^2) / n - mean^2) / n)
    structure(mean, doubt = 6 * spread + 15 / n * c(1, rep(size, ncol(kept) - 1L)))
  }
}
