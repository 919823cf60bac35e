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
#' @noRd
as_treaty <- function(x, name) {
  must <- "a treaty such as stop_loss(40), a list of them, or NULL"
  if (is.object(x) || !(is.list(x) || is.null(x))) return(check_object(x, name, "cedant_treaty", must))
  lapply(x, check_object, name, "cedant_treaty", must)
  field <- function(name) as.double(unlist(lapply(x, `[[`, name)))
  tower <- new_treaty(field("deductible"), field("limit"), field("share"))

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

#' Each layer in the market's words
#' @param treaty A treaty.
#' @param unit Number by which amounts are divided.
#' @noRd
layer_labels <- function(treaty, unit = 1) {
  limit <- ifelse(is.finite(treaty$limit), format_exact(treaty$limit / unit), "unlimited")
  share <- paste0(format_exact(100 * treaty$share), "%")
  layer <- paste0(
    ifelse(treaty$share < 1, paste(share, "of "), ""), limit, " xs ", format_exact(treaty$deductible / unit)
  )
  as.character(ifelse(treaty$deductible == 0 & treaty$limit == Inf, paste(share, "quota share"), layer))
}

#' @param treaty A treaty.
#' @param unit Number by which amounts are divided.
#' @noRd
treaty_label <- function(treaty, unit = 1) {
  if (length(treaty$share)) paste(layer_labels(treaty, unit), collapse = " + ") else "none"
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
far_share <- function(treaty, of) {
  ceded <- sum(treaty$share[treaty$limit == Inf & treaty$deductible < Inf])
  switch(of, ceded = ceded, gross = 1, retained = round(1 - ceded, 11L))
}
