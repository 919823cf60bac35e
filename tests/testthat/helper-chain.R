# Random books for test-chain.R, and the comparison of their figures with the truth. To look into book k, print
# chain_case(k)$call and chain_rows(k).

# Sarmanov's terms and regimes both have `weights`, and a row of `loadings` for each; a term's are 0 or 1.
random_sarmanov <- function(risks, kernel, is_regimes) {
  n <- length(risks)
  # Each kernel is scaled to lie within -1 and 1.
  tops <- vapply(risks, function(x) if (kernel == "power") max(map_at(x$map, x$base$atoms), x$size) else 1, 0)
  sizes <- vapply(risks, function(x) if (is.null(x$severity)) x$size else 1, 0)
  t <- if (kernel == "laplace") signif(1 / mean(sizes), 2L) else 1
  if (is_regimes) {
    loadings <- round(runif(n, -0.5, 1), 2L)
    loadings <- rbind(-loadings, loadings / 4, deparse.level = 0L)
    weights <- c(0.2, 0.8)
    call <- bquote(sarmanov_regimes(rbind(.(loadings[1L, ]), .(loadings[2L, ])), .(weights), .(kernel), .(t)))
  } else {
    terms <- unique(replicate(3L, sort(sample.int(n, pick(2:n))), simplify = FALSE))
    loadings <- t(vapply(terms, tabulate, integer(n), n))
    weights <- round(runif(length(terms), -1, 1), 2L) / length(terms) / vapply(terms, function(at) prod(tops[at]), 0)
    alpha <- setNames(weights, vapply(terms, paste, "", collapse = ":"))
    call <- bquote(sarmanov(.(alpha), .(kernel), .(t), check = .(kernel != "power")))
  }
  list(
    call = call, family = "sarmanov", kernel = kernel, t = t, is_regimes = is_regimes, weights = weights,
    loadings = loadings
  )
}

# The correlations are those of some `factors`, with a row for each risk.
random_elliptical <- function(owner, form, df, strongest) {
  n <- length(owner)
  rho <- pick(c(round(runif(3L, 0.05, 0.8), 2L), strongest))
  arguments <- switch(form,
    one = list(rho), loadings = list(loadings = round(runif(n, -0.6, strongest), 2L)),
    nested = list(rho / 2, within = rho)
  )
  factors <- switch(form,
    one = matrix(sqrt(rho), n), loadings = matrix(arguments$loadings),
    nested = t(chol(rho / 2 * (1 + diag(max(owner)))))[owner, , drop = FALSE],
    matrix = matrix(round(c(runif(n, 0.1, 0.7), runif(n, -0.6, 0.6)), 1L), n)
  )
  sigma <- tcrossprod(factors)
  diag(sigma) <- 1
  if (form == "matrix") arguments <- list(bquote(matrix(.(c(sigma)), .(n))))
  call <- as.call(c(if (df < Inf) quote(t_copula) else quote(gaussian_copula), arguments, if (df < Inf) list(df = df)))
  list(call = call, family = "elliptical", df = df, factors = factors, sigma = sigma)
}

random_dependence <- function(risks, owner, tier) {
  n <- length(risks)
  is_discrete <- tier == "enumeration" && is.null(risks[[n]]$base$density)
  kind <- pick(
    c("none", "terms", "regimes", "gaussian", "t", "gumbel", "clayton", "survival"), c(2, 2, 2, 4, 2, 3, 1, 1)
  )
  if (kind == "none" || n == 1L) {
    return(list(
      call = quote(independence()), family = "sarmanov", kernel = "fgm", is_regimes = TRUE, weights = 1,
      loadings = matrix(0, 1L, n)
    ))
  }
  if (kind %in% c("terms", "regimes")) {
    is_regimes <- kind == "regimes" || tier == "simulation"
    has_claims <- any(vapply(risks, function(x) !is.null(x$severity), NA))
    kernels <- c(
      "fgm", if (is_discrete || tier == "quadrature") "laplace", if (is_discrete && !is_regimes && !has_claims) "power"
    )
    return(random_sarmanov(risks, pick(kernels), is_regimes))
  }
  random_copula(kind, owner, tier)
}

random_copula <- function(kind, owner, tier) {
  is_strong <- tier == "quadrature" && runif(1L) < 0.3
  if (kind %in% c("gaussian", "t")) {
    # Enumeration can afford two factors, of which a t copula's chi-square is one.
    has_room <- tier != "enumeration" || kind == "gaussian"
    form <- pick(c(
      "one", "loadings", if (has_room) c(if (tier != "enumeration" || max(owner) <= 2L) "nested", "matrix")
    ))
    return(random_elliptical(
      owner, form, if (kind == "t") pick(c(2, 3, 4, 10)) else Inf, if (is_strong) 0.98 else 0.85
    ))
  }
  theta <- typed(0.1, if (is_strong) 12 else 3) + (kind == "gumbel")
  if (kind != "gumbel") {
    return(list(call = call("clayton_copula", theta, kind == "survival"), family = kind, theta = theta))
  }
  within <- if (runif(1L) < 0.4) theta + typed(0.2, 2)
  inner <- ifelse(tabulate(owner) > 1L, max(theta, within), theta)
  list(call = as.call(c(quote(gumbel_copula), theta, within = within)), family = kind, theta = theta, inner = inner)
}

risks_for_quadrature <- function(unit) {
  first <- random_chain_risk(unit)
  kind <- pick(c("alone", "pair", "claims", "layer"), c(1, 14, 1, 2))
  size <- unit * typed(1, 10)
  cv <- if (kind == "layer") 1 else typed(0.3, 1.5)
  claim <- list(
    call = bquote(as_loss("gamma", mean = .(size), cv = .(cv))), size = size, row = list(mean = size, cv = cv)
  )
  switch(kind,
    alone = list(first), pair = list(first, random_chain_risk(unit)),
    claims = list(first, claims_risk(claim, random_count(3))),
    layer = list(first, claims_risk(claim, random_count(2, TRUE), random_tower(size, 1L)))
  )
}

risks_for_enumeration <- function(unit) {
  discrete <- function(n, most) replicate(n, amounts_risk(unit * typed(1, 10), pick(2:most)), simplify = FALSE)
  switch(pick(c("amounts", "claims", "mixed")),
    amounts = discrete(pick(3:4), 4L),
    mixed = c(discrete(2L, 3L), list(random_chain_risk(unit, pick(c("named", "mixture", "sum", "erlang"))))),
    claims = {
      claim <- discrete(1L, 3L)[[1L]]
      c(
        list(claims_risk(claim, random_count(3), if (runif(1L) < 0.8) random_tower(claim$size))),
        discrete(pick(0:2), 2L)
      )
    }
  )
}

# Capped, so that a simulation's standard errors can be trusted.
risks_for_simulation <- function(unit) {
  replicate(pick(3:6), simplify = FALSE, {
    x <- random_chain_risk(unit, pick(c("named", "named", "cdf", "amounts", "erlang", "mixture")))
    x <- capped_risk(x, typed(3, 20))
    if (runif(1L) < 0.25) claims_risk(x, random_count(10), if (runif(1L) < 0.7) random_tower(x$size, pick(1:2))) else x
  })
}

# The book as a table, if every portfolio is one named distribution under one layer.
table_call <- function(risks, layers, dependence) {
  rows <- Map(function(risk, layers, name) {
    c(portfolio = name, risk$row, as.list(layers[1L, ]))
  }, risks, layers, LETTERS[seq_along(risks)])
  headers <- unique(unlist(lapply(rows, names)))
  columns <- lapply(setNames(nm = headers), function(name) unlist(lapply(rows, function(row) c(row[[name]], NA)[1L])))
  bquote(update(suppressMessages(as_book(.(as.call(c(quote(data.frame), columns))))), dependence = .(dependence$call)))
}

book_call <- function(risks, owner, layers, dependence) {
  has_row <- vapply(risks, function(x) !is.null(x$row), NA)
  is_tabular <- !anyDuplicated(owner) && all(has_row, vapply(layers, nrow, 0L) == 1L)
  if (is_tabular) return(table_call(risks, layers, dependence))
  portfolios <- Map(function(own, layers) {
    treaty <- if (is.null(own[[1L]]$tower)) layers_call(layers) else tower_call(own[[1L]]$tower)
    as.call(c(quote(portfolio), lapply(own, `[[`, "call"), treaty = treaty))
  }, split(risks, owner), layers)
  as.call(c(quote(book), unname(portfolios), dependence = dependence$call))
}

chain_case <- function(seed) {
  set.seed(seed)
  tier <- pick(c("quadrature", "enumeration", "simulation"), c(13, 5, 2))
  unit <- pick(c(1, 1e-6, 1e3, 1e9), c(7, 1, 1, 1))
  risks <- switch(tier,
    quadrature = risks_for_quadrature(unit), enumeration = risks_for_enumeration(unit), risks_for_simulation(unit)
  )
  is_alone <- vapply(risks, function(x) !is.null(x[[if (tier == "quadrature") "severity" else "tower"]]), NA)
  owner <- cumsum(runif(length(risks)) < 0.7 | is_alone | c(TRUE, head(is_alone, -1L)))
  layers <- unname(lapply(split(risks, owner), function(own) chain_layers(sum(vapply(own, `[[`, 0, "size")))))
  of <- pick(c("ceded", "retained", "gross"), c(3, 2, 1))
  if (tier == "quadrature" && !is.null(risks[[length(risks)]]$tower)) of <- "ceded"
  dependence <- random_dependence(risks, owner, tier)
  list(
    call = book_call(risks, owner, layers, dependence), of = of, tier = tier, risks = risks, owner = owner,
    layers = layers, dependence = dependence
  )
}

# Of a risk's size: an expected amount has no relative accuracy when it is near this.
negligible <- 1e-14

doubt_of <- function(truth) if (is.null(attr(truth, "doubt"))) 0 * truth else attr(truth, "doubt")

# How many times its allowance a value is from the truth.
times_off <- function(gap, allowed) max(0, ifelse(gap <= 0, 0, gap / allowed))

# The truth on either side of a claimed VaR. `off` is the power of 2 by which the tolerance had to grow until the true
# VaR lay between. The tail's parts are those above, topped up with the part of what lies between that the tail has room
# for.
around_var <- function(truth, var, tail, tolerance, size, growths = c(1, 2^(1:6), 4^(4:12))) {
  for (off in growths) {
    width <- off * (tolerance * var + 1e-13 * size)
    low <- truth(var - width)
    high <- truth(var + width)
    slack <- 1e-9 * tail + max(doubt_of(low)[1L], doubt_of(high)[1L])
    if (high[1L] <= tail + slack && low[1L] >= tail - slack) break
    off <- Inf
  }
  # An atom at the VaR must be told from the amounts beside it, which are shared differently.
  if (low[1L] - high[1L] > 1e-4 * tail && tolerance > 1e-11) {
    at_atom <- around_var(truth, var, tail, 1e-11, size, 1)
    if (at_atom$off < 1) return(at_atom)
  }
  between <- if (low[1L] > high[1L]) min(1, max(0, (tail - high[1L]) / (low[1L] - high[1L]))) else 0
  doubt <- (doubt_of(low) + doubt_of(high))[-1L] + if (off > 64) (low - high)[-1L] else 0
  list(off = off - 0.5, parts = (high + between * (low - high))[-1L] / tail, doubt = (doubt + negligible * size) / tail)
}

# A figure from sampling may be off by five of its standard errors.
stated_error <- function(total, tolerance, what, x, ...) {
  if (error_bound(total)$method != "sampling") return(tolerance)
  tolerance + 5 * attr(evaluate(total, what, x, ..., with_error = TRUE), "error")
}

chain_row <- function(what, at, got, off) {
  list2DF(list(what = what, at = at, got = got$value[1L], off = off, warned = got$warned))
}

level_rows <- function(case, b, total, truth, level) {
  var <- noting_warnings(VaR(total, level, names = FALSE))
  tvar <- noting_warnings(TVaR(total, level, names = FALSE))
  capital <- noting_warnings(allocate(b, level, case$of)$capital)
  tolerance <- stated_error(total, 1e-6, "quantile", level)
  true <- around_var(truth, var$value, 1 - level, tolerance, case$risks[[1L]]$size)
  # A part that is under a hundredth of an even share is judged against that.
  scale <- pmax(true$parts, 0.01 * tvar$value / length(true$parts))
  in_parts <- if (is_sampled(total)) 1e-5 + 5 * suppressWarnings(capital_of(b, case$of, 1 - level)$error) else 1e-5
  in_tvar <- stated_error(total, 1e-6, "tvar", level) * tvar$value + sum(true$doubt)
  known <- !is.na(true$parts)
  rbind(
    chain_row("VaR", level, var, true$off),
    if (all(known)) chain_row("TVaR", level, tvar, times_off(abs(tvar$value - sum(true$parts)), in_tvar)),
    if (any(known)) {
      chain_row(
        "allocation", level, capital,
        times_off(abs(capital$value - true$parts)[known], (in_parts * scale + true$doubt)[known])
      )
    }
  )
}

# An amount within rounding of an atom is at it. Being about the cdf, error_bound() has to hold with or without a
# warning.
amount_rows <- function(case, total, truth, x) {
  nudge <- 1e-12 * x + 1e-13 * case$risks[[1L]]$size * (case$tier == "simulation")
  true <- truth(x + nudge)
  doubt <- doubt_of(true)[1L] + 1e-10 * true[1L]
  got <- noting_warnings(ploss(x, total, lower.tail = FALSE))
  allowed <- stated_error(total, 1e-5, "probability", x, lower_tail = FALSE) * max(true[1L], 1e-6)
  bound <- error_bound(total)
  own <- evaluate(total, "probability", x + c(1, -1) * bound$amount, lower_tail = FALSE)
  error <- bound$error * if (bound$method == "sampling") 5 else 1
  rbind(
    chain_row("probability", x, got, times_off(abs(got$value - true[1L]), allowed + doubt)),
    chain_row(
      "bound", x, list(value = error, warned = FALSE),
      times_off(c(own[1L] - true[1L], true[1L] - own[2L]), error + doubt)
    )
  )
}

# A row for each figure of a book, with how many times its stated error it is `off`. A refusal is one row.
chain_rows <- function(seed, case = chain_case(seed)) {
  truth <- get(paste0("truth_by_", case$tier))(case)
  levels <- c(
    pick(c(0.1, 0.5, 0.75, 0.9)), if (case$tier == "simulation") 0.99 else pick(c(0.99, 0.995, 0.999, 0.9999))
  )
  tails <- c(runif(1L), log_uniform(1L, if (case$tier == "simulation") 1e-2 else 1e-6, 0.1))
  digits <- pick(1:4)
  rows <- tryCatch(
    {
      made <- noting_warnings(match.fun(case$of)(b <- eval(case$call)))
      total <- made$value
      mean <- noting_warnings(mean(total))
      true <- truth(-case$risks[[1L]]$size)
      allowed <- stated_error(total, 1e-5, "moment", 1) * mean$value + sum(doubt_of(true)[-1L]) +
        negligible * case$risks[[1L]]$size
      amounts <- signif(evaluate(total, "quantile", tails, lower_tail = FALSE), digits)
      rows <- do.call(rbind, c(
        lapply(levels, level_rows, case = case, b = b, total = total, truth = truth),
        lapply(amounts, amount_rows, case = case, total = total, truth = truth),
        if (!anyNA(true)) list(chain_row("mean", NA, mean, times_off(abs(mean$value - sum(true[-1L])), allowed)))
      ))
      transform(rows, warned = rows$warned | (made$warned & rows$what != "bound"))
    },
    cedant_error = function(e) chain_row("refusal", NA, list(value = NA, warned = TRUE), 0)
  )
  cbind(seed, tier = case$tier, rows)
}

is_quietly_wrong <- function(rows) !rows$warned & (is.na(rows$off) | rows$off > 1)

chain_rates <- function(rows) {
  figures <- rows[!rows$what %in% c("refusal", "bound"), ]
  rate <- function(is) sprintf("%d of %d (%.2f%%)", sum(is), length(is), 100 * mean(is))
  c(
    paste("The stated error failed to cover the truth:", rate(is_quietly_wrong(rows[rows$what != "refusal", ]))),
    paste("A right figure warned:", rate(figures$warned[which(figures$off <= 1)])),
    paste("A wrong figure warned:", rate(figures$warned[which(figures$off > 1)])),
    paste("A book was refused:", rate(tapply(rows$what == "refusal", rows$seed, any)))
  )
}
