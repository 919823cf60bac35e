#' Treaties
#'
#' A treaty cedes `share * min((S - deductible)+, limit)` of a portfolio's annual sum `S`. The limit is the width of
#' the layer before the share is taken. A quota share has no deductible and no limit.
#'
#' For a tower, give [portfolio()] a list of treaties. Each layer applies to the gross sum. Layers may overlap while
#' their shares add up to at most 1.
#'
#' @param deductible One number, 0 or more.
#' @param limit One number, 0 or more; `Inf` for no limit.
#' @param share One number between 0 and 1.
#' @return A treaty, of class `cedant_treaty`.
#' @references Albrecher, H., Beirlant, J. and Teugels, J. L. (2017). *Reinsurance: Actuarial and Statistical
#'   Aspects*. Wiley.
#' @seealso [excess_of_loss()] for a layer on each claim.
#' @examples
#' stop_loss(40)
#' stop_loss(22.5, limit = 15, share = 0.6)
#' quota_share(0.3)
#' @export
stop_loss <- function(deductible, limit = Inf, share = 1) {
  if (missing(deductible)) stop_input("`deductible` is missing. Give the amount that the cedant keeps first, or 0.")
  new_treaty(
    check_number(deductible, "deductible", "one number, 0 or more", upper = Inf),
    if (missing(limit)) Inf else check_number(limit, "limit", "one number, 0 or more (Inf for none)", upper = Inf),
    if (missing(share)) 1 else check_number(share, "share", "one number from 0 to 1 (0.6 for 60%)", upper = 1)
  )
}

#' @rdname stop_loss
#' @export
quota_share <- function(share) {
  if (missing(share)) stop_input("`share` is missing. Give the part that is ceded, such as 0.3.")
  stop_loss(0, share = share)
}

#' @param deductible,limit,share Double vectors with an element for each layer; none cedes nothing.
#' @noRd
new_treaty <- function(deductible = double(), limit = double(), share = double()) {
  treaty <- list(version = format_version, deductible = deductible, limit = limit, share = share)
  class(treaty) <- "cedant_treaty"
  treaty
}

#' One treaty from `NULL`, a treaty or a list of layers
#' @param x Anything.
#' @param name String: the argument.
#' @param risks List of the risks that it is to cover, or `NULL` if they are not known yet.
#' @noRd
as_treaty <- function(x, name, risks = NULL) {
  # A plain stop loss, which any risks may have.
  if (length(oldClass(x)) == 1L && .Call(C_is_current, x, "cedant_treaty")) return(x)
  must <- "a treaty such as stop_loss(40), a list of them, or NULL"
  is_list <- !is.object(x) && (is.list(x) || is.null(x))
  treaty <- if (is_list) {
    stack_layers(lapply(x, check_object, name, "cedant_treaty", must), name)
  } else {
    check_object(x, name, "cedant_treaty", must)
  }
  if (is.null(risks)) treaty else check_cover(treaty, risks, name)
}

#' @param treaties List of treaties.
#' @param name String: the argument.
#' @noRd
stack_layers <- function(treaties, name) {
  treaties <- unname(treaties[vapply(treaties, layer_count, 0L) > 0L])
  if (!length(treaties)) return(new_treaty())
  if (length(unique(lapply(treaties, class))) > 1L) {
    stop_input(
      "`", name, "` has layers on each claim and layers on the year's sum, and a portfolio takes one kind. To protect ",
      "the net of a per-claim portfolio `p`, write portfolio(retained(p), treaty = stop_loss(...)). For a quota share ",
      "of each claim, write excess_of_loss(0, share = )."
    )
  }
  tower <- treaties[[1L]]
  tower$version <- format_version
  for (term in treaty_terms(tower)) tower[[term]] <- do.call(c, lapply(treaties, .subset2, term))
  check_tower(tower, name)
}

#' @param treaty A treaty.
#' @noRd
layer_count <- function(treaty) length(.subset2(treaty, "share"))

#' One layer as a treaty of its own
#' @param treaty A treaty.
#' @param layer Whole number.
#' @noRd
treaty_layer <- function(treaty, layer) {
  for (term in treaty_terms(treaty)) treaty[[term]] <- treaty[[term]][layer]
  treaty
}

#' The value of a layer's term; a reinstatement rate may be several numbers
#' @inheritParams treaty_layer
#' @param term String: one of `treaty_terms()`.
#' @noRd
layer_term <- function(treaty, layer, term) treaty[[term]][[layer]]

#' A treaty with some terms changed, and checked as its constructor would
#'
#' The tower is checked once, after all the changes. A treaty without layers counts as `stop_loss(0)`.
#' @param treaty A treaty.
#' @param layer,term,value Vectors with an element for each change: the layer's number (or one for all), one of
#'   `treaty_terms()`, and its new value. `value` may be a list.
#' @param name String: what a message calls the treaty.
#' @noRd
with_terms <- function(treaty, layer, term, value, name = "treaty") {
  if (!layer_count(treaty)) treaty <- stop_loss(0)
  layers <- lapply(seq_len(layer_count(treaty)), treaty_layer, treaty = treaty)
  changes <- stats::setNames(as.list(value), term)
  for (k in unique(layer)) layers[[k]] <- rebuild_layer(layers[[k]], changes[layer == k])
  if (length(layers) == 1L) layers[[1L]] else stack_layers(layers, name)
}

# What a kind of treaty answers. The methods here are those of layers on the year's sum; R/excess-of-loss.R has the
# others. Every term is a vector or a list with an element for each layer.

#' The names of a layer's terms, which are its constructor's arguments
#' @param treaty A treaty.
#' @noRd
treaty_terms <- function(treaty) UseMethod("treaty_terms")

#' @export
treaty_terms.cedant_treaty <- function(treaty) c("deductible", "limit", "share")

#' A layer from its constructor, with some arguments changed
#' @param layer A treaty of one layer.
#' @param changes Named list.
#' @noRd
rebuild_layer <- function(layer, changes) UseMethod("rebuild_layer")

#' @export
rebuild_layer.cedant_treaty <- function(layer, changes) {
  terms <- unclass(layer)[treaty_terms(layer)]
  terms[names(changes)] <- changes
  do.call(stop_loss, terms)
}

#' The tower, if its layers can stand together
#' @param tower A treaty.
#' @param name String: the argument.
#' @noRd
check_tower <- function(tower, name) UseMethod("check_tower")

#' @export
check_tower.cedant_treaty <- function(tower, name) {
  # The ceded share changes only where a layer starts or ends; the factor lets layers meet despite rounding.
  for (start in tower$deductible) {
    just_above <- start * (1 + 4 * .Machine$double.eps)
    share <- sum(tower$share[tower$deductible <= just_above & just_above < tower$deductible + tower$limit])
    if (share > 1 + 1e-12) {
      stop_input(
        "The layers of `", name, "` overlap, and cede ", describe(100 * share), "% of the loss just above ",
        describe(start), ". Move a deductible or lower a share, so that at most 100% is ceded."
      )
    }
  }
  tower
}

#' The treaty, if it can cover a portfolio of these risks
#' @param treaty A treaty.
#' @param risks List of loss distributions.
#' @param name String: the argument.
#' @noRd
check_cover <- function(treaty, risks, name) UseMethod("check_cover")

#' @export
check_cover.cedant_treaty <- function(treaty, risks, name) treaty

#' Each layer in the market's words
#' @param treaty A treaty.
#' @param unit Number by which amounts are divided.
#' @noRd
layer_labels <- function(treaty, unit = 1) UseMethod("layer_labels")

#' @export
layer_labels.cedant_treaty <- function(treaty, unit = 1) {
  labels <- cover_labels(treaty, unit)
  is_quota <- treaty$deductible == 0 & treaty$limit == Inf
  replace(labels, is_quota, paste0(format_exact(100 * treaty$share[is_quota]), "% quota share"))
}

#' "75% of 6 xs 8" for each layer
#' @inheritParams layer_labels
#' @noRd
cover_labels <- function(treaty, unit) {
  limit <- ifelse(is.finite(treaty$limit), format_exact(treaty$limit / unit), "unlimited")
  share <- ifelse(treaty$share < 1, paste0(format_exact(100 * treaty$share), "% of "), "")
  paste0(share, limit, " xs ", format_exact(treaty$deductible / unit), recycle0 = TRUE)
}

#' @param treaty A treaty.
#' @param unit Number by which amounts are divided.
#' @noRd
treaty_label <- function(treaty, unit = 1) {
  if (layer_count(treaty)) paste(layer_labels(treaty, unit), collapse = " + ") else "none"
}

#' @export
print.cedant_treaty <- function(x, ...) {
  write_wrapped("Treaty: ", treaty_label(x))
  invisible(x)
}

#' The share of a very large loss that goes into a view
#' @param treaty A treaty.
#' @param of String: one of `views`.
#' @noRd
far_share <- function(treaty, of) UseMethod("far_share")

#' @export
far_share.cedant_treaty <- function(treaty, of) {
  ceded <- sum(treaty$share[treaty$limit == Inf & treaty$deductible < Inf])
  switch(of, ceded = ceded, gross = 1, retained = round(1 - ceded, 11L))
}

#' What a layer recovers, and what that costs
#' @param layer A treaty of one layer.
#' @return List: treaties that cede the whole `recovery`, and the year's `sum` in the layer; the sum at which the
#'   recovery has its `start`, and the `most` that it can be; the layer's `limit`, `share` and `premium`; and the
#'   stretches of the recovery that are paid for, by `from`, `width` and `rate`.
#' @noRd
recovery_terms <- function(layer) UseMethod("recovery_terms")

#' @export
recovery_terms.cedant_treaty <- function(layer) {
  whole <- new_treaty(layer$deductible, layer$limit, 1)
  list(
    recovery = whole, sum = whole, start = 0, most = layer$limit, limit = layer$limit, share = layer$share,
    premium = 0, from = double(), width = double(), rate = double()
  )
}
