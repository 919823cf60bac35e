#' Excess of loss on each claim
#'
#' A layer that takes `min((X - deductible)+, limit)` of each claim or event `X`. With `C` the year's sum in the layer,
#' the recovery is `min((C - aggregate_deductible)+, aggregate_limit)`. All terms are for 100% of the layer.
#'
#' Each of the first `reinstatements` limits that the recovery uses is reinstated. The k-th costs
#' `reinstatement_rate[k] * premium`, pro rata to the amount and not to time. What is ceded is `share` times the
#' recovery less those premiums, and the cedant retains the rest of its claims. The initial premium is in neither view.
#'
#' A portfolio with such layers holds one [claims()] risk and no other kind of treaty. To protect its net, make
#' [retained()] of it the risk of another portfolio. For a tower, give [portfolio()] a list of layers, with or without
#' gaps between them. Layers may overlap while their shares add up to at most 1, but none may start or end inside a
#' layer that has annual terms: an aggregate deductible, an aggregate limit, or reinstatements at different prices.
#'
#' @param deductible One number, 0 or more: what the cedant keeps of each claim.
#' @param limit One number, 0 or more: the most that one claim puts into the layer; `Inf` for no limit.
#' @param share One number between 0 and 1: the part of the layer that is placed.
#' @param reinstatements One whole number, 0 or more; `Inf` for no end to them.
#' @param reinstatement_rate The price of each reinstatement in turn, as a multiple of `premium`: 1 for "at 100%", and 0
#'   for a free one. The last rate also holds for any further reinstatements.
#' @param aggregate_deductible One number, 0 or more: the annual aggregate deductible (AAD).
#' @param aggregate_limit One number, 0 or more: the annual aggregate limit (AAL). It does not change which limits are
#'   paid for, so give `reinstatements` too if the last limit is not reinstated.
#' @param premium One number, 0 or more: the initial premium, on which reinstatement premiums are charged.
#' @return A treaty, of class `cedant_excess_of_loss`.
#' @references Sundt, B. (1991). On excess of loss reinsurance with reinstatements. *Bulletin of the Swiss Association
#'   of Actuaries*, 1991(1), 51-66.
#' @seealso [stop_loss()] for a layer on the year's sum.
#' @examples
#' excess_of_loss(8, 6, share = 0.75, reinstatements = 1, reinstatement_rate = 1, premium = 0.9)
#' large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8)
#' fire <- portfolio(large, treaty = list(
#'   excess_of_loss(2, 3, reinstatements = 3, aggregate_deductible = 2),
#'   excess_of_loss(5, 5, reinstatements = 2, reinstatement_rate = 1, premium = 1.4)
#' ))
#' fire
#' @export
excess_of_loss <- function(deductible, limit = Inf, share = 1, reinstatements = Inf, reinstatement_rate = 0,
                           aggregate_deductible = 0, aggregate_limit = (reinstatements + 1) * limit, premium = 0) {
  if (missing(deductible)) stop_input("`deductible` is missing. Give what the cedant keeps of each claim, or 0.")
  deductible <- check_number(deductible, "deductible", "one number, 0 or more", upper = Inf)
  limit <- check_number(limit, "limit", "one number, 0 or more (Inf for none)", upper = Inf)
  share <- check_number(share, "share", "one number from 0 to 1 (0.6 for 60%)", upper = 1)
  must <- "one whole number, 0 or more (Inf for no end to them)"
  reinstatements <- check_number(reinstatements, "reinstatements", must, upper = Inf)
  if (reinstatements != trunc(reinstatements)) {
    stop_argument("reinstatements", reinstatements, must, "For a part of a limit, give `aggregate_limit` too.")
  }
  premium <- check_number(premium, "premium", "one finite number, 0 or more")
  layer <- list(
    version = format_version, deductible = deductible, limit = limit, share = share, reinstatements = reinstatements,
    reinstatement_rate = list(check_reinstatement_rate(reinstatement_rate, reinstatements, premium, limit)),
    aggregate_deductible = check_number(aggregate_deductible, "aggregate_deductible", "one finite number, 0 or more"),
    aggregate_limit = if (missing(aggregate_limit)) {
      reinstated_limit(limit, reinstatements)
    } else {
      check_number(aggregate_limit, "aggregate_limit", "one number, 0 or more (Inf for none)", upper = Inf)
    },
    premium = premium
  )
  class(layer) <- c("cedant_excess_of_loss", "cedant_treaty")
  layer
}

#' The aggregate limit that reinstatements imply
#' @param limit,reinstatements Double vectors.
#' @noRd
reinstated_limit <- function(limit, reinstatements) replace((reinstatements + 1) * limit, limit == 0, 0)

#' @param rate Anything.
#' @param reinstatements,premium,limit Numbers: the layer's other terms.
#' @noRd
check_reinstatement_rate <- function(rate, reinstatements, premium, limit) {
  if (!is.numeric(rate) || !all(is.finite(rate) & rate >= 0) || (!length(rate) && reinstatements > 0)) {
    stop_argument("reinstatement_rate", rate, "finite numbers, 0 or more (1 for \"at 100%\")")
  }
  if (length(rate) > max(reinstatements, 1)) {
    stop_input(
      "`reinstatement_rate` has ", length(rate), " rates, but `reinstatements` is ", reinstatements,
      ". Write `reinstatements = ", length(rate), "`, or give one rate for each reinstatement, or one for all."
    )
  }
  if (reinstatements > 0 && limit > 0 && max(rate) * premium > limit * (1 + 1e-12)) {
    stop_input(
      "A `reinstatement_rate` of ", describe(max(rate)), " on a `premium` of ", describe(premium), " costs ",
      describe(max(rate) * premium), ", which is more than the `limit` of ", describe(limit), " that it reinstates. ",
      "Write a rate of 100% as 1, and give the premium in the limit's unit."
    )
  }
  if (length(rate)) as.double(rate) else 0
}

#' @param treaty A treaty.
#' @noRd
is_per_claim <- function(treaty) inherits(treaty, "cedant_excess_of_loss")

#' For each layer, whether what it cedes of a claim depends on the year's other claims
#' @param treaty A per-claim treaty.
#' @noRd
has_annual_terms <- function(treaty) {
  # The limit after the last reinstatement is used free of charge.
  rates_met <- function(rate, n) if (n == 0) 0 else c(rate, if (n < Inf) 0)
  rates <- Map(rates_met, treaty$reinstatement_rate, treaty$reinstatements)
  is_uneven <- lengths(lapply(rates, unique)) > 1L & treaty$premium > 0 & treaty$limit < Inf
  cedes <- treaty$share > 0 & treaty$limit > 0 & treaty$aggregate_limit > 0 & treaty$deductible < Inf
  cedes & (treaty$aggregate_deductible > 0 | treaty$aggregate_limit < Inf | is_uneven)
}

#' @export
treaty_terms.cedant_excess_of_loss <- function(treaty) names(formals(excess_of_loss))

#' @export
rebuild_layer.cedant_excess_of_loss <- function(layer, changes) {
  terms <- lapply(unclass(layer)[treaty_terms(layer)], unlist)
  if (terms$aggregate_limit == reinstated_limit(terms$limit, terms$reinstatements)) terms$aggregate_limit <- NULL
  fewer <- changes[["reinstatements"]]
  if (is.numeric(fewer) && isTRUE(fewer < length(terms$reinstatement_rate))) {
    terms$reinstatement_rate <- terms$reinstatement_rate[seq_len(max(fewer, 1))]
  }
  terms[names(changes)] <- changes
  do.call(excess_of_loss, terms)
}

#' @export
check_tower.cedant_excess_of_loss <- function(tower, name) {
  NextMethod()
  top <- tower$deductible + tower$limit
  slack <- 1 + 4 * .Machine$double.eps
  for (k in which(has_annual_terms(tower))) {
    is_inside <- function(edge) edge > tower$deductible[k] * slack & edge * slack < top[k]
    other <- which((is_inside(tower$deductible) | is_inside(top)) & tower$share > 0 & tower$limit > 0)
    if (length(other)) {
      labels <- layer_labels(tower)
      stop_input(
        "The layers \"", labels[k], "\" and \"", labels[other[1L]], "\" of `", name, "` overlap in part, and the ",
        "first has annual terms. Give both the same deductible and limit, with a share each, or let one start where ",
        "the other ends."
      )
    }
  }
  tower
}

#' @export
check_cover.cedant_excess_of_loss <- function(treaty, risks, name) {
  if (length(risks) > 1L) {
    stop_input(
      "`", name, "` acts on each claim, so its portfolio must hold one claims() risk, not ", length(risks), " risks. ",
      "Add Poisson claims() into one with `+`, or give each risk a portfolio of its own."
    )
  }
  if (!inherits(risks[[1L]], "cedant_claims")) {
    stop_input(
      "`", name, "` acts on each claim, but the portfolio's risk is only a year's total. Make the risk with ",
      "claims(severity, lambda = ), which keeps the claims apart, or write stop_loss() for a layer on the total."
    )
  }
  treaty
}

#' @export
layer_labels.cedant_excess_of_loss <- function(treaty, unit = 1) {
  amount <- function(x) ifelse(is.finite(x), format_exact(x / unit), "unlimited")
  is_implied <- treaty$aggregate_limit == reinstated_limit(treaty$limit, treaty$reinstatements)
  terms <- paste0(
    unlist(Map(reinstatement_label, treaty$reinstatements, treaty$reinstatement_rate)),
    ifelse(treaty$aggregate_deductible > 0, paste(", AAD", amount(treaty$aggregate_deductible)), ""),
    ifelse(is_implied, "", paste(", AAL", amount(treaty$aggregate_limit)))
  )
  # Without a word on reinstatements it would read as a stop loss.
  paste0(cover_labels(treaty, unit), ifelse(startsWith(terms, ", A") | !nzchar(terms), " per claim", ""), terms)
}

#' ", 1 free, 2 at 100%"; nothing if all are free and there is no end to them
#' @param n Number of reinstatements.
#' @param rate Double vector: their rates.
#' @noRd
reinstatement_label <- function(n, rate) {
  if (n == 0) return(", no reinstatement")
  if (n == Inf && all(rate == 0)) return("")
  runs <- rle(rate)
  counts <- runs$lengths + c(double(length(runs$lengths) - 1L), n - length(rate))
  prices <- ifelse(runs$values == 0, "free", paste0("at ", format_exact(100 * runs$values), "%"))
  paste0(", ", ifelse(counts < Inf, format_exact(counts), "unlimited"), " ", prices, collapse = "")
}

#' @export
far_share.cedant_excess_of_loss <- function(treaty, of) {
  treaty$share[treaty$aggregate_limit < Inf] <- 0
  far_share.cedant_treaty(treaty, of)
}

#' @export
recovery_terms.cedant_excess_of_loss <- function(layer) {
  rate <- layer$reinstatement_rate[[1L]]
  ends <- layer$limit * c(seq_along(rate) - 1, layer$reinstatements)
  paid <- which(rate > 0 & layer$limit > 0 & layer$limit < Inf & layer$reinstatements > 0)
  list(
    recovery = rebuild_layer(layer, list(share = 1, premium = 0)), sum = excess_of_loss(layer$deductible, layer$limit),
    start = layer$aggregate_deductible, most = layer$aggregate_limit, limit = layer$limit,
    share = layer$share, premium = layer$premium, from = ends[paid], width = diff(ends)[paid], rate = rate[paid]
  )
}
