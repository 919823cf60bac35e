# Random risks and treaties for test-chain.R. Each is described twice: by the `call` that a user would type, and in
# plain R. There a risk is a rising piecewise-linear `map` of a `base` law, so caps, shifts and treaties are all maps.

# A base law has two tails and a density, its atoms, and `knots`: where it is not smooth, and where its bulk lies.
plain_law <- function(tail, density, knots, atoms = double(), masses = double()) {
  list(tail = tail, density = density, knots = sort(unique(c(knots, atoms))), atoms = atoms, masses = masses)
}

law_in_stats <- function(name, ...) {
  p <- match.fun(paste0("p", name))
  d <- match.fun(paste0("d", name))
  knots <- match.fun(paste0("q", name))(c(0, 1e-9, 1e-3, 0.2, 0.8, 0.999, 1 - 1e-9, 1), ...)
  plain_law(function(x, lower = FALSE) p(x, ..., lower.tail = lower), function(x) d(x, ...), knots[is.finite(knots)])
}

law_of_gpd <- function(shape, scale, threshold) {
  hazard <- function(x) log1p(pmax(-1, shape * pmax(x - threshold, 0) / scale)) / shape
  plain_law(
    function(x, lower = FALSE) if (lower) -expm1(-hazard(x)) else exp(-hazard(x)),
    function(x) (x > threshold) * exp(-(1 + shape) * hazard(x)) / scale,
    threshold + scale * c(0, 0.1, 1, if (shape < 0) -1 / shape else 6^(1:4))
  )
}

law_of_atoms <- function(x, prob) {
  masses <- c(rowsum(prob, x))
  x <- sort(unique(x))
  tails <- list(c(rev(cumsum(rev(masses))), 0), c(0, cumsum(masses)))
  plain_law(function(q, lower = FALSE) tails[[1L + lower]][findInterval(q, x) + 1L], NULL, NULL, x, masses)
}

law_of_mixture <- function(laws, prob, knots = unlist(lapply(laws, `[[`, "knots"))) {
  mixed <- function(part, x, ...) {
    Reduce(`+`, Map(function(law, p) if (is.null(law[[part]])) 0 else p * law[[part]](x, ...), laws, prob))
  }
  atoms <- unlist(lapply(laws, `[[`, "atoms"))
  masses <- unlist(Map(function(law, p) p * law$masses, laws, prob))
  plain_law(
    function(x, lower = FALSE) mixed("tail", x, lower), function(x) mixed("density", x), knots,
    sort(unique(atoms)), c(rowsum(masses, atoms))
  )
}

law_of_gammas <- function(shapes, prob, scale) {
  laws <- lapply(shapes, function(a) if (a == 0) law_of_atoms(0, 1) else law_in_stats("gamma", a, scale = scale))
  law_of_mixture(laws, prob, scale * seq(0, sqrt(max(shapes)) + 3, length.out = 12L)^2)
}

law_shifted <- function(law, by) {
  force(by)
  plain_law(function(x, lower = FALSE) law$tail(x - by, lower), function(x) law$density(x - by), law$knots + by)
}

law_between <- function(law, from, to) {
  mass <- law$tail(from) - law$tail(to)
  inside <- function(x) x > from & x <= to
  tail <- function(x, lower = FALSE) {
    at <- law$tail(pmin(pmax(x, from), to))
    pmax(0, if (lower) law$tail(from) - at else at - law$tail(to)) / mass
  }
  knots <- c(from, law$knots[inside(law$knots)], if (to < Inf) to)
  plain_law(tail, function(x) inside(x) * law$density(x) / mass, knots)
}

# A map is a function and the amounts at which its slope changes.
plain_map <- function(f = identity, knots = NULL) {
  x <- sort(unique(c(0, knots[is.finite(knots) & knots > 0])))
  ends <- c(x, 2 * max(x) + (max(x) == 0))
  y <- f(ends)
  slope <- ifelse(diff(y) > 1e-14 * ends[-1L], diff(y) / diff(ends), 0)
  list(x = x, y = cummax(y[seq_along(x)]), slope = slope)
}

map_at <- function(map, x) {
  k <- pmax(1L, findInterval(x, map$x))
  map$y[k] + ifelse(map$slope[k] > 0, map$slope[k] * (x - map$x[k]), 0)
}

# The greatest amount that is mapped to y or less, and -Inf if there is none.
map_back <- function(map, y) {
  k <- findInterval(y, map$y)
  at <- pmax(k, 1L)
  x <- ifelse(map$slope[at] > 0, map$x[at] + (y - map$y[at]) / map$slope[at], Inf)
  ifelse(k == 0L, -Inf, pmin(x, c(map$x, Inf)[at + 1L]))
}

map_after <- function(outer, inner) {
  plain_map(function(x) map_at(outer, map_at(inner, x)), c(inner$x, map_back(inner, outer$x)))
}

in_layer <- function(x, deductible, limit) pmin(pmax(x - deductible, 0), limit)

in_view <- function(gross, ceded, of) switch(of, gross = gross, ceded = ceded, retained = gross - ceded)

map_of_layers <- function(layers, of) {
  ceded <- function(x) {
    Reduce(`+`, Map(function(d, l, s) s * in_layer(x, d, l), layers[, 1L], layers[, 2L], layers[, 3L]), 0 * x)
  }
  plain_map(function(x) in_view(x, ceded(x), of), c(layers[, 1L], layers[, 1L] + layers[, 2L]))
}

# What a per-claim layer cedes, from the year's sum in it.
annual_ceded <- function(terms, sum) {
  recovery <- in_layer(sum, terms$aggregate_deductible, (terms$reinstatements + 1) * terms$limit)
  paid <- if (terms$premium > 0) pmin(recovery / terms$limit, terms$reinstatements) * terms$reinstatement_rate else 0
  terms$share * (recovery - paid * terms$premium)
}

# Amounts as people type them.
typed <- function(from, to, n = 1L) signif(log_uniform(n, from, to), pick(1:3))

typed_chances <- function(n) {
  prob <- signif(0.9 * proportions(log_uniform(n, pick(c(0.002, 0.2)), 1))[-1L], 2L)
  c(1 - sum(prob), prob)
}

chain_risk <- function(call, base, size, map = plain_map(), ...) {
  list(call = call, base = base, size = size, map = map, ...)
}

named_risk <- function(size, name = pick(c("lognormal", "gamma", "weibull", "pareto", "gpd"))) {
  cv <- typed(0.05, if (name == "lognormal") 5 else 2)
  row <- switch(name,
    pareto = list(alpha = 1 + typed(0.2, 3), threshold = size / 2),
    gpd = list(shape = pick(c(-0.3, typed(0.05, 0.7), 0.5)), scale = size, threshold = pick(c(0, size))),
    list(mean = size, cv = cv)
  )
  base <- switch(name,
    lognormal = law_in_stats("lnorm", log(size) - log1p(cv^2) / 2, sqrt(log1p(cv^2))),
    gamma = law_in_stats("gamma", cv^-2, scale = size * cv^2),
    weibull = {
      k <- uniroot(function(k) lgamma(1 + 2 / k) - 2 * lgamma(1 + 1 / k) - log1p(cv^2), c(0.2, 50), tol = 1e-14)$root
      law_of_weibull(k, size / gamma(1 + 1 / k))
    },
    pareto = law_of_gpd(1 / row$alpha, row$threshold / row$alpha, row$threshold),
    gpd = do.call(law_of_gpd, row)
  )
  chain_risk(as.call(c(quote(as_loss), name, row)), base, size, row = c(distribution = name, row))
}

# dweibull() gives NaN where the power overflows.
law_of_weibull <- function(shape, scale) {
  law <- law_in_stats("weibull", shape, scale)
  replace(law, "density", list(function(x) dweibull(pmin(x, scale * 800^(1 / shape)), shape, scale)))
}

cdf_risk <- function(size) {
  a <- typed(0.4, 4)
  switch(pick(1:6),
    chain_risk(bquote(as_loss(plnorm, log(.(size)), .(a / 2))), law_in_stats("lnorm", log(size), a / 2), size),
    chain_risk(bquote(as_loss(pweibull, .(a), .(size))), law_of_weibull(a, size), size),
    chain_risk(bquote(as_loss(punif, .(size / 4), .(size))), law_in_stats("unif", size / 4, size), size),
    chain_risk(
      bquote(as_loss(function(q) 1 - (1 + q / .(size))^-.(1.5 + a))), law_of_gpd(1 / (1.5 + a), size / (1.5 + a), 0),
      size
    ),
    chain_risk(
      bquote(.(size) * as_loss(pbeta, .(a), 2.5)), law_in_stats("beta", a, 2.5), size, plain_map(function(x) size * x)
    ),
    chain_risk(
      bquote(.(size) * as_loss(ppois, .(a))), law_of_atoms(0:40, dpois(0:40, a)), size * a,
      plain_map(function(x) size * x)
    )
  )
}

amounts_risk <- function(size, n = pick(c(1:6, 25))) {
  x <- signif(size * log_uniform(n, 0.1, 10), pick(c(1, 2, 7)))
  if (runif(1L) < 0.4) x[1L] <- 0
  prob <- typed_chances(n)
  chain_risk(bquote(as_loss(.(x), prob = .(prob))), law_of_atoms(x, prob), size)
}

erlang_risk <- function(size) {
  shapes <- sort(sample(0:6, 2L))
  prob <- typed_chances(2L)
  chain_risk(bquote(mixerlang(.(prob), .(3 / size), .(shapes))), law_of_gammas(shapes, prob, size / 3), size)
}

# The arguments of compound() or claims() after the severity, and the probabilities of 0, 1, 2, ... claims.
random_count <- function(most_mean, is_short = FALSE) {
  mean <- typed(0.05, most_mean)
  n <- 0:2000
  table <- typed_chances(4L)
  count <- switch(pick(if (is_short) 3:4 else c(1, 1, 2:4)),
    list(arguments = list(lambda = mean), prob = dpois(n, mean)),
    list(arguments = list("negative binomial", size = 6, mu = mean), prob = dnbinom(n, 6, mu = mean)),
    list(arguments = list("binomial", size = 5, prob = min(1, mean / 2)), prob = dbinom(n, 5, min(1, mean / 2))),
    list(arguments = list(table), prob = table)
  )
  count$prob <- count$prob[seq_len(max(which(count$prob > 1e-17)))]
  c(count, mean = sum(count$prob * (seq_along(count$prob) - 1)))
}

compound_risk <- function(size) {
  count <- random_count(6)
  cv <- typed(0.3, 1.5)
  call <- as.call(c(quote(compound), bquote(as_loss("gamma", mean = .(size), cv = .(cv))), count$arguments))
  chain_risk(
    call, law_of_gammas((seq_along(count$prob) - 1) / cv^2, count$prob, size * cv^2), size * max(1, count$mean)
  )
}

sum_risk <- function(size) {
  if (runif(1L) < 0.5) {
    shapes <- typed(0.3, 8, 2L)
    call <- bquote(as_loss(pgamma, .(shapes[1L]), scale = .(size)) + as_loss(pgamma, .(shapes[2L]), scale = .(size)))
    return(chain_risk(call, law_in_stats("gamma", sum(shapes), scale = size), size * sum(shapes)))
  }
  x <- named_risk(size, pick(c("lognormal", "pareto", "gpd")))
  y <- amounts_risk(size, 2L)
  base <- law_of_mixture(lapply(y$base$atoms, law_shifted, law = x$base), y$base$masses)
  chain_risk(bquote(.(x$call) + .(y$call)), base, 2 * size)
}

mapped_risk <- function(x, call, map) chain_risk(call, x$base, x$size, map_after(map, x$map))

shifted_risk <- function(x, by) mapped_risk(x, bquote(.(x$call) + .(by)), plain_map(function(y) y + by))

capped_risk <- function(x, sizes) {
  upper <- sizes * x$size
  mapped_risk(x, bquote(as_loss(.(x$call), upper = .(upper))), plain_map(function(y) pmin(y, upper), upper))
}

total_risk <- function(x) {
  layers <- chain_layers(x$size)
  of <- pick(c("ceded", "retained"))
  mapped_risk(x, call(of, call("portfolio", x$call, treaty = layers_call(layers))), map_of_layers(layers, of))
}

risk_kinds <- c(
  "named", "cdf", "amounts", "erlang", "mixture", "conditional", "capped", "shifted", "sum", "compound", "total"
)

random_chain_risk <- function(unit, kind = pick(risk_kinds, c(5, 2, 2, rep(1, 8L)))) {
  size <- unit * if (runif(1L) < 0.1) typed(0.02, 500) else typed(1, 10)
  another <- function(kinds) random_chain_risk(unit, pick(kinds))
  switch(kind,
    named = named_risk(size), cdf = cdf_risk(size), amounts = amounts_risk(size), erlang = erlang_risk(size),
    sum = sum_risk(size), compound = compound_risk(size), total = total_risk(another(c("named", "erlang", "sum"))),
    capped = capped_risk(another(c("named", "named", "cdf", "compound")), typed(0.8, 30)),
    shifted = shifted_risk(another(c("named", "cdf")), size),
    mixture = {
      parts <- list(another(c("named", "amounts")), another("named"))
      prob <- typed_chances(2L)
      call <- bquote(mixture(.(parts[[1L]]$call), .(parts[[2L]]$call), prob = .(prob)))
      chain_risk(call, law_of_mixture(lapply(parts, `[[`, "base"), prob), parts[[1L]]$size)
    },
    conditional = {
      x <- named_risk(size)
      ends <- size * c(1.1, pick(c(2, 10, Inf)))
      chain_risk(
        bquote(conditional(.(x$call), .(ends[1L]), .(ends[2L]))), law_between(x$base, ends[1L], ends[2L]), 2 * size
      )
    }
  )
}

chain_layers <- function(size) {
  amounts <- signif(size * log_uniform(3L, 0.3, 4), pick(1:3))
  share <- ifelse(runif(2L) < 0.6, 1, round(runif(2L, 0.1, 0.9), 2L))
  switch(pick(c("none", "quota", "open", "limited", "tower", "overlap"), c(1, 1, 3, 4, 2, 1)),
    none = no_layers, quota = layer(0, Inf, share[1L]), open = layer(amounts[1L], Inf, share[1L]),
    limited = layer(amounts[1L], amounts[2L], share[1L]),
    tower = layer(cumsum(amounts[1:2]), c(amounts[2L] * pick(c(1, 0.5)), pick(c(amounts[3L], Inf))), share),
    overlap = layer(c(0, amounts[1L]), c(Inf, amounts[2L]), c(0.25, pick(c(0.75, 0.4))))
  )
}

layers_call <- function(layers) {
  calls <- lapply(seq_len(nrow(layers)), function(k) {
    terms <- unname(layers[k, ])
    if (terms[1L] == 0 && terms[2L] == Inf) call("quota_share", terms[3L]) else as.call(c(quote(stop_loss), terms))
  })
  if (length(calls) == 1L) calls[[1L]] else if (length(calls)) as.call(c(quote(list), calls))
}

# Per-claim layers, each a list of excess_of_loss()'s arguments.
random_tower <- function(size, n = pick(1:3)) {
  edges <- cumsum(signif(size * log_uniform(n + 1L, 0.3, 2), pick(1:2)))
  lapply(seq_len(n), function(k) {
    limit <- (edges[k + 1L] - edges[k]) * pick(c(1, 1, 0.5))
    reinstatements <- pick(c(0, 1, 2, Inf))
    is_paid <- reinstatements > 0 && runif(1L) < 0.5
    list(
      deductible = edges[k], limit = limit, share = pick(c(1, 1, 0.6)), reinstatements = reinstatements,
      reinstatement_rate = is_paid * pick(c(1, 0.5)), aggregate_deductible = limit * pick(c(0, 0, 0.3, 1)),
      premium = is_paid * limit * pick(c(0.1, 0.35))
    )
  })
}

tower_call <- function(tower) {
  as.call(c(quote(list), lapply(tower, function(terms) as.call(c(quote(excess_of_loss), terms)))))
}

# The dependence acts on the count, so that is the base law of claims.
claims_risk <- function(severity, count, tower = NULL) {
  chain_risk(
    as.call(c(quote(claims), severity$call, count$arguments)), law_of_atoms(seq_along(count$prob) - 1, count$prob),
    severity$size * max(1, count$mean), severity = severity, tower = tower
  )
}

# From the years' gross amounts, and a function that gives their sums of f(claim).
claims_in_view <- function(tower, sum_of, of) {
  ceded <- lapply(tower, function(terms) {
    annual_ceded(terms, sum_of(function(x) in_layer(x, terms$deductible, terms$limit)))
  })
  gross <- sum_of(identity)
  if (length(tower)) pmax(0, in_view(gross, Reduce(`+`, ceded), of)) else gross
}
