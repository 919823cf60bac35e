# The truth about a book of one or two risks, by quadrature over one of them and the conditional law of the other. Like
# the other second methods, it is a function of x that gives P(R > x), and then E[T; R > x] for each portfolio.

# By Golub and Welsch's method, on (0, 1).
legendre <- local({
  k <- 1:9
  jacobi <- diag(0, 10L)
  jacobi[cbind(k + 1L, k)] <- k / sqrt(4 * k^2 - 1)
  found <- eigen(jacobi, symmetric = TRUE)
  list(x = (found$values + 1) / 2, w = found$vectors[1L, ]^2)
})

# The integrals of f's columns over each panel. f also gets the panel's `tag`.
on_panels <- function(f, from, width, tag) {
  values <- f(rep(from, each = 10L) + rep(width, each = 10L) * legendre$x, rep(tag, each = 10L))
  width * matrix(crossprod(legendre$w, matrix(values, 10L)), length(from))
}

# Panels are halved until that changes nothing.
adaptive_integral <- function(f, from, width, tag) {
  whole <- on_panels(f, from, width, tag)
  done <- 0
  for (depth in 1:30) {
    n <- length(from)
    from <- c(from, from + width / 2)
    width <- rep(width / 2, 2L)
    tag <- rep(tag, 2L)
    halves <- on_panels(f, from, width, tag)
    finer <- halves[seq_len(n), , drop = FALSE] + halves[-seq_len(n), , drop = FALSE]
    allowed <- 1e-11 * abs(done + colSums(finer)) + 1e-40
    is_open <- rowSums(abs(finer - whole) > rep(allowed, each = n)) > 0 & depth < 30L & n < 2000L
    done <- done + colSums(finer[!is_open, , drop = FALSE])
    if (!any(is_open)) return(done)
    whole <- halves[c(is_open, is_open), , drop = FALSE]
    from <- from[is_open]
    width <- width[is_open]
    tag <- tag[is_open]
  }
}

log_mesh <- function(law, knots, steps = c(1, 2, 3, 5, 8, 12, 18, 27, 40, 70, 120, 200)) {
  own <- log(law$knots[law$knots > 0])
  sort(unique(c(own, median(own) + c(-steps, steps), log(knots[is.finite(knots) & knots > 0]))))
}

# E f(X, rank), where a rank is the pair of tails. The density is taken in log x, and an atom's ranks in their logit.
expectation <- function(law, f, knots) {
  total <- 0
  if (!is.null(law$density)) {
    mesh <- log_mesh(law, knots)
    mesh <- mesh[max(1L, sum(law$tail(exp(mesh), TRUE) == 0)):min(length(mesh), sum(law$tail(exp(mesh)) > 0) + 1L)]
    total <- adaptive_integral(function(s, tag) {
      x <- exp(s)
      x * law$density(x) * f(x, list(below = law$tail(x, TRUE), above = law$tail(x)))
    }, mesh[-length(mesh)], diff(mesh), mesh[-1L])
  }
  if (!any(law$masses > 1e-19)) return(total)
  below <- law$tail(law$atoms, TRUE)
  above <- law$tail(law$atoms)
  logit <- function(below, above) pmin(pmax(log(below) - log(above), -45), 45)
  starts <- cummax(logit(pmax(0, below - law$masses), above + law$masses))
  ends <- logit(below, above)
  mesh <- sort(unique(c(starts, ends, seq(-45, 45, 5))))
  middle <- mesh[-1L] - diff(mesh) / 2
  atom <- findInterval(middle, starts)
  is_held <- atom > 0L & middle < ends[pmax(atom, 1L)]
  total + adaptive_integral(function(z, atom) {
    dlogis(z) * f(law$atoms[atom], list(below = plogis(z), above = plogis(-z)))
  }, mesh[-length(mesh)][is_held], diff(mesh)[is_held], atom[is_held])
}

# E[g(X); X > x], at many x.
tail_expectation <- function(law, g, x) {
  total <- c(rev(cumsum(rev(law$masses * g(law$atoms)))), 0)[findInterval(x, law$atoms) + 1L]
  if (is.null(law$density)) return(total)
  mesh <- log_mesh(law, c(x, attr(g, "knots")), c(seq(0, 8, 0.25), 9:20, seq(24, 160, 4)))
  parts <- on_panels(function(s, tag) exp(s) * law$density(exp(s)) * g(exp(s)), mesh[-length(mesh)], diff(mesh), 0)
  total + c(rev(cumsum(rev(parts))), 0)[pmax(1L, findInterval(log(pmax(x, 0)), mesh))]
}

laplace_kernel <- function(risk, t) {
  g <- structure(function(x) exp(-t * map_at(risk$map, x)), knots = risk$map$x)
  mean <- tail_expectation(risk$base, g, -1)
  structure(function(x) g(x) - mean, knots = risk$map$x)
}

# The chance that one rank is above `other`, given that the first is `own`.
rank_above <- function(dependence, own, other) {
  ends <- other$above <= 0 | other$below <= 0
  certain <- other$below <= 0
  own <- lapply(own, pmax, 1e-100)
  other <- lapply(other, pmax, 1e-100)
  score <- function(rank, q, ...) sign(rank$above - rank$below) * q(pmin(rank$below, rank$above, 0.5), ...)
  minus_log <- function(p, rest) ifelse(p < 0.5, -log(p), -log1p(-pmin(rest, 0.5)))
  log1p_exp <- function(x) pmax(x, 0) + log1p(exp(-abs(x)))
  theta <- dependence$theta
  log_clayton <- function(a, b) -(1 + 1 / theta) * log1p_exp(theta * (b - a) + log(-expm1(-theta * b)))
  rho <- dependence$sigma[1L, 2L]
  df <- dependence$df
  chance <- switch(dependence$family,
    sarmanov = other$above * (1 - pair_alpha(dependence) * (own$above - own$below) * other$below),
    elliptical = if (df == Inf) {
      pnorm((rho * score(own, qnorm) - score(other, qnorm)) / sqrt(1 - rho^2))
    } else {
      z <- score(own, qt, df)
      pt((rho * z - score(other, qt, df)) / sqrt((df + z^2) * (1 - rho^2) / (df + 1)), df + 1)
    },
    gumbel = {
      theta <- dependence$inner[1L]
      a <- minus_log(own$below, own$above)
      ratio <- log1p_exp(theta * log(minus_log(other$below, other$above) / a))
      -expm1((1 / theta - 1) * ratio - a * expm1(ratio / theta))
    },
    clayton = -expm1(log_clayton(minus_log(own$below, own$above), minus_log(other$below, other$above))),
    survival = exp(log_clayton(minus_log(own$above, own$below), minus_log(other$above, other$below)))
  )
  ifelse(ends, certain, chance)
}

pair_alpha <- function(dependence) sum(dependence$weights * dependence$loadings[, 1L] * dependence$loadings[, 2L])

# The chance that the inner risk's base is above t, given the outer's base and rank.
base_above <- function(dependence, outer, inner) {
  law <- inner$base
  if (!identical(dependence$kernel, "laplace")) {
    return(function(t, y, rank) rank_above(dependence, rank, list(below = law$tail(t, TRUE), above = law$tail(t))))
  }
  kernels <- lapply(list(outer, inner), laplace_kernel, dependence$t)
  function(t, y, rank) law$tail(t) + pair_alpha(dependence) * kernels[[1L]](y) * tail_expectation(law, kernels[[2L]], t)
}

# Given n claims, their sum is a signed mixture of shifted gammas. In a layer of width l, an exponential claim with mean
# 1 that enters it has the Laplace transform (1 + q s exp(-s l)) / (1 + s), with q = exp(-l).
claims_as_gammas <- function(risk) {
  n <- risk$base$atoms
  claim <- risk$severity$row
  if (is.null(risk$tower)) {
    return(list(weights = diag(length(n)), shape = n / claim$cv^2, shift = 0 * n, scale = claim$mean * claim$cv^2))
  }
  terms <- risk$tower[[1L]]
  at <- expand.grid(shape = n, passed = n)
  by_entered <- vapply(n, function(m) {
    i <- at$shape - m + at$passed
    choose(m, at$passed) * exp(-at$passed * terms$limit / claim$mean) * choose(at$passed, i) * (-1)^i
  }, at$shape)
  entered <- outer(n, n, function(n, m) dbinom(m, n, exp(-terms$deductible / claim$mean)))
  list(weights = entered %*% t(by_entered), shape = at$shape, shift = at$passed * terms$limit, scale = claim$mean)
}

claims_above <- function(dependence, outer, inner) {
  count_above <- base_above(dependence, outer, inner)
  sums <- claims_as_gammas(inner)
  function(t, y, rank) {
    k <- length(inner$base$atoms)
    tails <- matrix(
      count_above(rep(seq(-1, k - 1), each = length(y)), rep(y, k + 1L), lapply(rank, rep, k + 1L)), length(y)
    )
    excess <- outer(t, sums$shift, `-`)
    shape <- rep(sums$shape, each = length(y))
    above <- ifelse(shape == 0, excess < 0, pgamma(excess, shape, scale = sums$scale, lower.tail = FALSE))
    rowSums(((tails[, -(k + 1L), drop = FALSE] - tails[, -1L]) %*% sums$weights) * above)
  }
}

# P(R > x) and E[T; R > x] for the outer risk's amount T, where R is the sum of both through their maps.
one_side <- function(dependence, risks, maps) {
  inner <- risks[[2L]]
  is_claims <- !is.null(inner$severity)
  above <- (if (is_claims) claims_above else base_above)(dependence, risks[[1L]], inner)
  knots <- if (is_claims) c(claims_as_gammas(inner)$shift, inner$size * 3^(-1:7)) else inner$base$knots
  images <- map_at(maps[[2L]], c(knots, maps[[2L]]$x))
  function(x) {
    expectation(risks[[1L]]$base, function(y, rank) {
      own <- map_at(maps[[1L]], y)
      above(map_back(maps[[2L]], x - own), y, rank) * cbind(1, own)
    }, c(maps[[1L]]$x, map_back(maps[[1L]], x - images)))
  }
}

# The probability comes out twice, and the gap is the `doubt` about this method.
truth_of_pair <- function(dependence, risks, maps) {
  first <- one_side(dependence, risks, maps)
  if (!is.null(risks[[2L]]$severity)) return(function(x) c(first(x), NA))
  second <- one_side(dependence, rev(risks), rev(maps))
  function(x) {
    both <- cbind(first(x), second(x))
    value <- c(mean(both[1L, ]), both[2L, ])
    structure(value, doubt = value * abs(diff(both[1L, ])) / max(both[1L, ], 1e-300))
  }
}

# A treaty is a sum of stop losses on the portfolio's gross amount.
truth_through_treaty <- function(gross, map) {
  premium <- function(at, x) sum(at[-1L]) - x * at[1L]
  at_knots <- vapply(map$x, function(x) premium(gross(x), x), 0)
  function(x) {
    from <- map_back(map, x)
    if (from == Inf) return(c(0, 0))
    at <- gross(max(from, -map$x[length(map$x)] - 1))
    premiums <- ifelse(map$x > from, at_knots, premium(at, from))
    value <- c(at[1L], map_at(map, max(0, from)) * at[1L] + sum(diff(c(0, map$slope)) * premiums))
    structure(value, doubt = if (at[1L] > 0) value * sum(attr(at, "doubt")[1L]) / at[1L])
  }
}

truth_by_quadrature <- function(case) {
  risks <- case$risks
  treaties <- lapply(case$layers, map_of_layers, case$of)
  if (length(risks) == 1L) {
    map <- map_after(treaties[[1L]], risks[[1L]]$map)
    return(function(x) {
      from <- map_back(map, x)
      expectation(risks[[1L]]$base, function(y, rank) (y > from) * cbind(1, map_at(map, y)), c(map$x, from))
    })
  }
  maps <- lapply(risks, `[[`, "map")
  if (length(treaties) == 1L) return(truth_through_treaty(truth_of_pair(case$dependence, risks, maps), treaties[[1L]]))
  terms <- risks[[2L]]$tower[[1L]]
  if (length(terms)) {
    knots <- terms$aggregate_deductible + terms$limit * 0:3
    treaties[[2L]] <- plain_map(function(x) annual_ceded(terms, x), knots)
  }
  truth_of_pair(case$dependence, risks, Map(map_after, treaties, maps))
}
