# Occurrence and annual exceedance curves.

#' @param book A book.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_exceedance <- function(book, given) {
  if (!any(vapply(book_risks(book), inherits, NA, "cedant_claims"))) {
    stop_input(
      "`type = \"exceedance\"` needs a claims() risk for its occurrence curve, and `x` has only annual losses. Use ",
      "`type = \"return_period\"`, or make the risk with claims() or read_events()."
    )
  }
  periods <- return_periods(given)
  has_treaty <- any(vapply(book$portfolios, function(p) layer_count(p$treaty) > 0L, NA))
  shown <- c(Gross = "gross", Net = "retained")[seq_len(1L + has_treaty)]
  data <- data.frame(return_period = periods, of = rep(unname(shown), each = length(periods)))
  data$occurrence <- unlist(lapply(unname(shown), function(of) occurrence_quantiles(book, of, 1 / periods)))
  data$annual <- unlist(lapply(unname(shown), function(of) {
    plotted_figure(total_of(book, of), "quantile", 1 / periods, FALSE)
  }))

  kinds <- c(annual = "annual (AEP)", occurrence = "occurrence (OEP)")
  styles <- line_styles(4L, given, col = rep(line_colours[1:2], each = 2L), lty = line_types[1:2])
  curves <- Map(function(view, kind, style) {
    label <- if (has_treaty) paste(view, kinds[[kind]]) else tools::toTitleCase(kinds[[kind]])
    new_curve(periods, data[[kind]][data$of == shown[[view]]], style, label)
  }, rep(names(shown), each = 2L), names(kinds), styles[seq_len(2L * length(shown))])
  draw_return_periods(unname(curves), "Exceedance curves", given)
  data
}

#' What the cedant keeps of one claim, annual terms aside: a function that is linear between knots
#' @param treaty A treaty.
#' @return A list: the claims `x` at the knots, the net `y` there, and the `slope` from each on.
#' @noRd
net_claim_map <- function(treaty) {
  counts <- treaty$deductible < Inf & (is_per_claim(treaty) | (treaty$deductible == 0 & treaty$limit == Inf))
  if (is_per_claim(treaty)) counts <- counts & treaty$aggregate_limit > 0
  from <- treaty$deductible[counts]
  to <- from + treaty$limit[counts]
  x <- sort(unique(c(0, from, to[to < Inf])))
  slope <- vapply(x, function(at) max(0, round(1 - sum(treaty$share[counts][from <= at & at < to]), 12L)), 0)
  list(x = x, y = cumsum(c(0, slope[-length(x)] * diff(x))), slope = slope)
}

#' @param map List from `net_claim_map()`.
#' @param claim Double vector.
#' @noRd
net_of_claim <- function(map, claim) {
  at <- findInterval(claim, map$x)
  map$y[at] + map$slope[at] * (claim - map$x[at])
}

#' The largest claim whose net is at most this
#' @param map List from `net_claim_map()`.
#' @param net Double vector.
#' @noRd
claim_of_net <- function(map, net) {
  at <- findInterval(net, map$y)
  ifelse(map$slope[at] > 0, map$x[at] + (net - map$y[at]) / map$slope[at], Inf)
}

#' The amounts that the year's largest claim, gross or net, exceeds with these probabilities
#' @param book A book.
#' @param of String: `"gross"` or `"retained"`.
#' @param tails Double vector.
#' @noRd
occurrence_quantiles <- function(book, of, tails) {
  risks <- book_risks(book)
  at <- which(vapply(risks, inherits, NA, "cedant_claims"))
  maps <- lapply(book$portfolios, function(p) net_claim_map(if (of == "gross") new_treaty() else p$treaty))
  maps <- rep(maps, vapply(book$portfolios, function(p) length(p$risks), 0L))[at]
  largest <- lapply(risks[at], largest_claim)
  # For independent risks the hazards, -log P(no claim exceeds y), add up.
  hazard <- function(y) {
    -Reduce(`+`, Map(function(dist, map) {
      evaluate(dist, "probability", claim_of_net(map, y), log = TRUE)
    }, largest, maps))
  }
  highest <- function(p) {
    do.call(pmax, unname(Map(function(dist, map) {
      net_of_claim(map, evaluate(dist, "quantile", p, lower_tail = FALSE))
    }, largest, maps)))
  }
  quantiles <- function(wanted) {
    low <- highest(-expm1(-wanted))
    if (length(at) == 1L) return(low)
    high <- highest(-expm1(-wanted / length(at)))
    for (step in 1:40) {
      middle <- (low + high) / 2
      is_short <- hazard(middle) > wanted
      low[is_short] <- middle[is_short]
      high[!is_short] <- middle[!is_short]
    }
    ifelse(hazard(low) <= wanted, low, high)
  }
  wanted <- -log1p(-tails)
  if (sum(at %in% dependent_risks(book)) < 2L) return(quantiles(wanted))

  # Dependence changes the hazard by a factor that varies slowly, so a few amounts give it.
  amounts <- unique(quantiles(plot_grid(range(wanted) * c(0.7, min(length(at), 10)), TRUE, 12L)))
  amounts <- amounts[hazard(amounts) > 0]
  if (!length(amounts)) return(quantiles(wanted))
  factor <- hazard_factors(book, at, lapply(maps, claim_of_net, amounts))
  dependent <- hazard(amounts) / factor
  if (length(amounts) > 1L) {
    factor <- stats::splinefun(log(dependent), factor)(log(pmin(pmax(wanted, min(dependent)), max(dependent))))
  }
  quantiles(wanted * factor)
}

#' The hazard of a claim above its risk's bound if the risks were independent, over that under the book's dependence
#'
#' Given the numbers of claims N, the chance of none is the product of F(bound)^N. Only the numbers are drawn, from a
#' fixed seed, and both hazards come from the same draws, so that most of the noise cancels.
#' @param book A book.
#' @param at Integer vector: the positions of its claims among its risks.
#' @param bounds List with a double vector for each of them, all of one length.
#' @noRd
hazard_factors <- function(book, at, bounds) {
  risks <- book_risks(book)[at]
  counting <- with_risks(book, function(x) if (inherits(x, "cedant_claims")) new_claims(as_loss(1), x$count) else x)
  draws <- length(risk_names(book)) + sum(vapply(risks, function(x) x$count$mean, 0))
  counts <- as.matrix(stats::simulate(counting, round(min(1e5, max(200, 5e6 / draws))), seed = 1L)[at])
  hazard_of <- function(logs) -log1p(min(mean(expm1(logs)), 0))
  vapply(seq_along(bounds[[1L]]), function(i) {
    logs <- mapply(function(x, bound) evaluate(x$severity, "probability", bound[i], log = TRUE), risks, bounds)
    logs <- counts * rep(pmax(logs, -30), each = nrow(counts))
    factor <- sum(apply(logs, 2L, hazard_of)) / hazard_of(rowSums(logs))
    if (is.finite(factor) && factor > 0) factor else 1
  }, 0)
}
