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
  dependent <- -log1p(-chance_of_any_claim(book, at, lapply(maps, claim_of_net, amounts)))
  factor <- hazard(amounts) / dependent
  if (length(amounts) > 1L) {
    factor <- stats::splinefun(log(dependent), factor)(log(pmin(pmax(wanted, min(dependent)), max(dependent))))
  }
  quantiles(wanted * factor)
}

#' The chance that some claim exceeds its risk's bound, under the book's dependence
#'
#' Each such claim is made far larger than the book's total, and each other claim 0. The dependence, which acts on the
#' numbers of claims, stays as it is, and the chance is that of a huge total.
#' @param book A book.
#' @param at Integer vector: the positions of its claims among its risks.
#' @param bounds List with a double vector for each of them, all of one length.
#' @noRd
chance_of_any_claim <- function(book, at, bounds) {
  risks <- book_risks(book)
  owner <- rep(seq_along(book$portfolios), vapply(book$portfolios, function(p) length(p$risks), 0L))
  others <- vapply(risks[-at], evaluate, 0, "quantile", 1e-8, lower_tail = FALSE)
  huge <- if (sum(others) > 0) 2^ceiling(log2(4 * sum(others))) else 1
  request <- replace(new_request("gross", amounts = huge / 2), c("method", "tolerance"), list("auto", 1e-4))
  vapply(seq_along(bounds[[1L]]), function(i) {
    risks[at] <- Map(function(risk, bound) {
      p <- evaluate(risk$severity, "probability", bound[i], lower_tail = FALSE)
      new_claims(as_loss(c(0, huge), prob = c(1 - p, p)), risk$count)
    }, risks[at], bounds)
    for (j in unique(owner[at])) book$portfolios[[j]][c("risks", "treaty")] <- list(risks[owner == j], new_treaty())
    evaluate(
      totals_of(book, request, list(seq_along(book$portfolios)))[[1L]], "probability", huge / 2, lower_tail = FALSE
    )
  }, 0)
}
