# A recipe is a book in plain numbers, which a test can reorder, rescale or solve without the package:
#   risks     a list of (weights, shapes, rate), named
#   owner     for each risk, the name of its portfolio
#   layers    for each portfolio, a matrix with the columns deductible, limit and share
#   kernel, t, check, and either terms (vectors of risk names) with alpha, or loadings with prob

risk_recipe <- function(weights, rate, shapes = seq_along(weights)) {
  list(weights = weights, shapes = shapes, rate = rate)
}

layer <- function(deductible, limit = Inf, share = 1) cbind(deductible, limit, share)

no_layers <- layer(0)[0L, , drop = FALSE]

risks_of <- function(recipe) lapply(recipe$risks, function(x) mixerlang(x$weights, x$rate, x$shapes))

dependence_of <- function(recipe) {
  check <- !isFALSE(recipe$check)
  if (length(recipe$loadings)) return(sarmanov_regimes(recipe$loadings, recipe$prob, recipe$kernel, recipe$t, check))
  if (!length(recipe$terms)) return(independence())
  sarmanov(setNames(recipe$alpha, vapply(recipe$terms, paste, "", collapse = ":")), recipe$kernel, recipe$t, check)
}

book_of <- function(recipe) {
  risks <- risks_of(recipe)
  portfolios <- Map(function(name, layers) {
    treaty <- lapply(seq_len(nrow(layers)), function(k) stop_loss(layers[[k, 1L]], layers[[k, 2L]], layers[[k, 3L]]))
    portfolio(risks[recipe$owner == name], treaty = treaty)
  }, names(recipe$layers), recipe$layers)
  book(portfolios, dependence = dependence_of(recipe))
}

pick <- function(x, prob = NULL) x[[sample.int(length(x), 1L, prob = prob)]]

log_uniform <- function(n, from, to) exp(runif(n, log(from), log(to)))

recipe_mean <- function(risk) sum(risk$weights * risk$shapes) / risk$rate

random_risk <- function(most_shape, rate_ratio) {
  # Round rates repeat, and meet one another's doubles.
  rate <- if (runif(1L) < 0.25) pick(c(0.1, 0.2)) else 0.1 * log_uniform(1L, 1, rate_ratio)
  if (runif(1L) < 0.03) return(risk_recipe(1, rate, 0L))
  shapes <- sample.int(most_shape, pick(seq_len(min(3L, most_shape))))
  if (runif(1L) < 0.3) shapes <- c(0L, shapes)
  weights <- rexp(length(shapes))
  risk_recipe(weights / sum(weights), rate, shapes)
}

random_layers <- function(mean) {
  amount <- function(n = 1L) if (runif(1L) < 0.3) rep(10, n) else max(mean, 1) * log_uniform(n, 0.2, 2.5)
  share <- function(n = 1L) ifelse(runif(n) < 0.5, 1, runif(n, 0.1, 0.9))
  widths <- amount(3L)
  switch(pick(c("none", "quota", "open", "limited", "tower", "overlap", "edge"), c(1, 1, 3, 4, 2, 1, 1)),
    none = no_layers,
    quota = layer(0, Inf, share()),
    open = layer(amount(), Inf, share()),
    limited = layer(amount(), amount(), share()),
    tower = layer(cumsum(widths[1:2]), c(widths[2L] * pick(c(1, 0.5)), pick(c(widths[3L], Inf))), share(2L)),
    overlap = layer(c(0, widths[1L]), c(Inf, widths[2L]), c(0.3, pick(c(0.7, 0.4)))),
    edge = pick(list(
      layer(0, amount()), layer(amount(), 0), layer(amount(), amount(), 0), layer(1e6, amount()), layer(Inf)
    ))
  )
}

# The ends of each risk's phi, at 0 and at infinity.
phi_ranges <- function(recipe) {
  vapply(recipe$risks, function(x) {
    if (all(x$shapes == 0L)) return(c(0, 0))
    if (recipe$kernel == "fgm") return(c(1 - sum(x$weights[x$shapes == 0L]), -1))
    complement <- -sum(x$weights * expm1(-x$shapes * log1p(recipe$t / x$rate)))
    c(complement, -sum(x$weights * (1 + recipe$t / x$rate)^-x$shapes))
  }, double(2L))
}

# Multiplies alpha so that the bracket's least value, over all corners, is 1 - strength.
with_strength <- function(recipe, strength) {
  corners <- expand.grid(asplit(phi_ranges(recipe), 2L))
  parts <- Map(function(term, alpha) alpha * Reduce(`*`, corners[term]), recipe$terms, recipe$alpha)
  least <- min(Reduce(`+`, parts))
  if (least < -1e-12) recipe$alpha <- recipe$alpha * strength / -least
  recipe
}

with_random_terms <- function(recipe, strength) {
  labels <- names(recipe$risks)
  sizes <- replicate(pick(1:6), pick(2:length(labels), 1 / seq_len(length(labels) - 1L)))
  recipe$terms <- unique(lapply(sizes, function(size) labels[sort(sample.int(length(labels), size))]))
  recipe$alpha <- rnorm(length(recipe$terms))
  if (recipe$kernel != "power") return(with_strength(recipe, strength))
  # No such book is admissible, but a weak one has totals whose density is positive far into the tail.
  sizes <- vapply(recipe$risks, function(x) ((max(x$shapes) + recipe$t) / x$rate)^recipe$t, 0)
  recipe$alpha <- 1e-3 * abs(recipe$alpha) / vapply(recipe$terms, function(term) prod(sizes[term]), 0)
  recipe$check <- FALSE
  recipe
}

with_random_regimes <- function(recipe, strength) {
  n <- pick(2:3)
  recipe$prob <- proportions(runif(n, 0.1, 1))
  ranges <- phi_ranges(recipe)
  recipe$loadings <- apply(ranges, 2L, function(ends) {
    loadings <- rnorm(n)
    loadings <- loadings - sum(recipe$prob * loadings)
    if (any(ends != 0)) loadings * strength / max(-outer(loadings, ends)) else loadings
  })
  recipe
}

# Risks and treaties for portfolios of these sizes.
random_margins <- function(sizes, most_shape = 6L, rate_ratio = 10) {
  owner <- rep(LETTERS[seq_along(sizes)], sizes)
  risks <- replicate(length(owner), random_risk(most_shape, rate_ratio), simplify = FALSE)
  names(risks) <- paste0("X", seq_along(risks))
  means <- vapply(risks, recipe_mean, 0)
  list(risks = risks, owner = owner, layers = lapply(split(means, owner), function(m) random_layers(sum(m))))
}

# Half of the dependent books lie on the boundary of what is admissible.
random_recipe <- function(seed, most_portfolios = 4L, most_risks = 3L, ...) {
  set.seed(seed)
  sizes <- sample.int(most_risks, pick(seq_len(most_portfolios), seq_len(most_portfolios)), replace = TRUE)
  recipe <- random_margins(sizes, ...)
  means <- vapply(recipe$risks, recipe_mean, 0)
  form <- if (length(means) > 1L) pick(c("none", "terms", "regimes"), c(1, 6, 3)) else "none"
  recipe$kernel <- pick(c("fgm", "laplace", "power"), c(5, 4, form == "terms"))
  recipe$t <- switch(recipe$kernel, fgm = 1, laplace = log_uniform(1L, 0.1, 5) / max(means, 1), power = pick(1:2))
  strength <- pick(c(1, runif(1L)))
  switch(form, none = recipe, terms = with_random_terms(recipe, strength), with_random_regimes(recipe, strength))
}

# The same book with its risks, portfolios, layers, terms and regimes in another order.
reordered <- function(recipe) {
  shuffle <- function(x) x[sample.int(length(x))]
  at <- shuffle(seq_along(recipe$risks))
  recipe[c("risks", "owner")] <- list(recipe$risks[at], recipe$owner[at])
  recipe$layers <- lapply(shuffle(recipe$layers), function(x) x[shuffle(seq_len(nrow(x))), , drop = FALSE])
  at <- shuffle(seq_along(recipe$terms))
  if (length(at)) recipe[c("terms", "alpha")] <- list(lapply(recipe$terms[at], shuffle), recipe$alpha[at])
  at <- shuffle(seq_along(recipe$prob))
  if (length(at)) recipe[c("prob", "loadings")] <- list(recipe$prob[at], recipe$loadings[at, ])
  recipe
}

# The same book with every amount multiplied by `unit`.
rescaled <- function(recipe, unit) {
  recipe$risks <- lapply(recipe$risks, function(x) risk_recipe(x$weights, x$rate / unit, x$shapes))
  recipe$layers <- lapply(recipe$layers, function(x) x * rep(c(unit, unit, 1), each = nrow(x)))
  if (recipe$kernel == "laplace") recipe$t <- recipe$t / unit
  if (recipe$kernel == "power") recipe$alpha <- recipe$alpha / unit^(recipe$t * lengths(recipe$terms))
  recipe
}

# A value, and whether it came with one of the package's warnings.
noting_warnings <- function(expr) {
  warned <- FALSE
  value <- withCallingHandlers(expr, cedant_warning = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  list(value = value, warned = warned)
}
