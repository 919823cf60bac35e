# Copulas' log densities at many points. `ranks` is a list of two matrices of points by risks, `cdf` and `survival`,
# each accurate where it is small. Everything is in logs, as the terms overflow for a large theta or many risks.

#' The log density of a book's copula
#' @param book A book whose `copula` is not `NULL`.
#' @param ranks List.
#' @noRd
copula_log_density <- function(book, ranks) {
  copula <- book$copula
  if (copula$family == "gumbel") {
    return(gumbel_log_density(rank_hazards(ranks), copula$theta, copula$between, risk_owners(book$portfolios)))
  }
  if (!copula$family %in% c("gaussian", "t")) {
    return(clayton_log_density(rank_hazards(ranks, copula$family == "survival clayton"), copula$theta))
  }
  x <- pair_parameters(book)
  if (least_eigenvalue(x) < 1e-12 * ncol(x)) {
    stop_input("The copula's correlation matrix is singular, so the risks have no joint density. Use joint_tail().")
  }
  scores <- elliptical_scores(ranks, copula$df)
  elliptical_terms(scores, t(chol(x)), copula$df)$joint - margins_log_density(scores, copula$df)
}

#' Each pair's correlation or theta
#' @param book A book whose `copula` is not `NULL`.
#' @noRd
pair_parameters <- function(book) {
  copula <- book$copula
  owner <- risk_owners(book$portfolios)
  nesting <- ifelse(outer(owner, owner, "=="), 1, copula$between)
  if (!copula$family %in% c("gaussian", "t")) return(copula$theta * nesting)
  if (is.matrix(book$dependence$correlation)) return(correlations_on_book(book$dependence, book$portfolios))
  x <- if (is.null(copula$loadings)) tcrossprod(copula$root) else tcrossprod(copula$loadings) * nesting
  diag(x) <- 1
  x
}

#' Minus the log of each cdf, or of each survival
#' @param ranks List.
#' @param of_survival `TRUE` or `FALSE`.
#' @noRd
rank_hazards <- function(ranks, of_survival = FALSE) {
  own <- if (of_survival) ranks$survival else ranks$cdf
  complement <- if (of_survival) ranks$cdf else ranks$survival
  -ifelse(own < complement, log(own), log1p(-complement))
}

#' The normal or t quantiles of ranks
#' @param ranks List.
#' @param df Number: `Inf` for the normal.
#' @noRd
elliptical_scores <- function(ranks, df) {
  tail <- pmin(ranks$cdf, ranks$survival)
  distinct <- unique(as.vector(tail))
  sign(ranks$survival - ranks$cdf) * stats::qt(distinct, df)[match(tail, distinct)]
}

#' The `joint` log density of normal or t scores, and its slope in minus half their squared Mahalanobis distance
#' @param scores Matrix of points by risks.
#' @param lower Lower triangular matrix whose `tcrossprod()` is the correlations.
#' @param df Number: `Inf` for the normal.
#' @noRd
elliptical_terms <- function(scores, lower, df) {
  d <- ncol(scores)
  distance <- colSums(forwardsolve(lower, t(scores))^2)
  log_determinant <- sum(log(abs(diag(lower))))
  if (is.infinite(df)) return(list(joint = -(distance + d * log(2 * pi)) / 2 - log_determinant, slope = 1))
  constant <- lgamma(d / 2) - lbeta(df / 2, d / 2) - d / 2 * log(df * pi) - log_determinant
  list(joint = constant - (df + d) / 2 * log1p(distance / df), slope = (df + d) / (df + distance))
}

#' @param scores Matrix of points by risks.
#' @param df Number: `Inf` for the normal.
#' @noRd
margins_log_density <- function(scores, df) {
  if (is.infinite(df)) return(rowSums(stats::dnorm(scores, log = TRUE)))
  ncol(scores) * stats::dt(0, df, log = TRUE) - (df + 1) / 2 * rowSums(log1p(scores^2 / df))
}

#' `log(rowSums(exp(x)))` without overflow
#' @param x Numeric matrix.
#' @noRd
log_row_sums <- function(x) {
  largest <- x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  largest[is.infinite(largest)] <- 0
  largest + log(rowSums(exp(x - largest)))
}

#' The density is prod_k (1 + k theta) * prod_i u_i^(-1 - theta) * (1 + sum_i (u_i^-theta - 1))^(-d - 1 / theta)
#' @param hazards Matrix of points by risks: -log(u).
#' @param theta Number.
#' @noRd
clayton_log_density <- function(hazards, theta) {
  if (theta == 0) return(double(nrow(hazards)))
  d <- ncol(hazards)
  log_sum <- log1p(rowSums(expm1(theta * hazards)))
  huge <- log_sum > 100
  log_sum[huge] <- log_row_sums(theta * hazards[huge, , drop = FALSE])
  sum(log1p(theta * seq_len(d - 1L))) + (1 + theta) * rowSums(hazards) - (d + 1 / theta) * log_sum
}

#' The logs of a(n, k), a row for each n and a column for each k up to `most`
#'
#' The n-th derivative of exp(-m t^index) is that times (-t)^-n sum_k a(n, k) (m t^index)^k. Differentiating once more
#' gives a(n + 1, k) = index a(n, k - 1) + (n - k index) a(n, k), in which nothing cancels.
#' @param index Number from 0 to 1.
#' @param most Whole number.
#' @noRd
stable_derivatives <- function(index, most) {
  a <- matrix(-Inf, most, most)
  a[1L, 1L] <- log(index)
  for (n in seq_len(most - 1L)) {
    kept <- log(pmax(n - seq_len(most) * index, 0)) + a[n, ]
    a[n + 1L, ] <- log_row_sums(cbind(log(index) + c(-Inf, a[n, -most]), kept))
  }
  a
}

#' Given the common frailty M, each portfolio's density is exp(-M t^between) times a polynomial in M, where t is the sum
#' of its risks' hazard^theta. The mean of M^k exp(-M T) is then a derivative of exp(-T^(1 / (between theta))).
#' @param hazards Matrix of points by risks: -log(u).
#' @param theta,between Numbers, as in a book's `copula`.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
gumbel_log_density <- function(hazards, theta, between = 1, owner = NULL) {
  d <- ncol(hazards)
  logs <- log(hazards)
  nested <- if (between < 1) portfolio_polynomials(theta * logs, between, owner)
  log_total <- if (between < 1) nested$log_total else log_row_sums(theta * logs)
  index <- min(1, 1 / (between * theta))
  derivatives <- stable_derivatives(index, d)
  log_powers <- outer(index * log_total, seq_len(d))
  moment <- function(k) log_row_sums(log_powers + rep(derivatives[k, ], each = nrow(logs))) - k * log_total
  mixed <- if (between < 1) log_row_sums(nested$product + c(vapply(seq_len(d), moment, log_total))) else moment(d)
  mixed - exp(index * log_total) + d * log(theta) + rowSums((theta - 1) * logs + hazards)
}

#' The logs of the coefficients of M, M^2, ... in the `product` of the portfolios' polynomials, and `log_total` of T
#' @param log_terms Matrix of points by risks: theta * log(hazard).
#' @param between Number.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
portfolio_polynomials <- function(log_terms, between, owner) {
  derivatives <- stable_derivatives(between, max(tabulate(owner)))
  product <- matrix(0, nrow(log_terms), 1L)
  log_total <- -Inf
  for (members in split(seq_along(owner), owner)) {
    n <- length(members)
    log_t <- log_row_sums(log_terms[, members, drop = FALSE])
    log_total <- log_row_sums(cbind(log_total, between * log_t))
    wider <- matrix(-Inf, nrow(product), ncol(product) + n)
    for (k in seq_len(n)) {
      at <- k + seq_len(ncol(product))
      wider[, at] <- log_row_sums(cbind(c(wider[, at]), c(product + derivatives[n, k] + (k * between - n) * log_t)))
    }
    product <- wider
  }
  list(product = product[, -1L, drop = FALSE], log_total = log_total)
}

#' The joint density of the risks of a book that has a copula
#' @param book A book whose `copula` is not `NULL`.
#' @param points Double matrix without `NA`, with a column for each risk.
#' @noRd
copula_joint_density <- function(book, points) {
  risks <- book_risks(book)
  counted <- names(Filter(function(risk) inherits(risk, "cedant_claims"), risks))
  if (length(counted)) {
    stop_input(
      "The copula acts on the number of claims of ", enumerate(counted), ", so `by = \"risk\"` has no formula. ",
      "Give each risk a portfolio of its own, and use `by = \"portfolio\"`."
    )
  }
  each <- function(f, ...) {
    array(vapply(seq_along(risks), function(i) f(points[, i], risks[[i]], ...), points[, 1L]), dim(points))
  }
  log_density <- rowSums(each(dloss, log = TRUE))
  inside <- which(log_density > -Inf)
  if (!length(inside)) return(double(nrow(points)))
  # At the very end of a risk's range its rank is 0 or 1, where a copula's density is a limit.
  ranks <- lapply(list(cdf = TRUE, survival = FALSE), function(is_lower) {
    pmax(each(ploss, lower.tail = is_lower)[inside, , drop = FALSE], 1e-150)
  })
  replace(double(nrow(points)), inside, exp(log_density[inside] + copula_log_density(book, ranks)))
}
