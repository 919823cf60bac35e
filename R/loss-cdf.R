# A loss from a user's cdf.

#' A checked, vectorised function that gives one of a cdf's two tails
#' @param cdf Function.
#' @param parameters List: its further arguments.
#' @param lower_tail `TRUE` or `FALSE`; the survival is computed directly if the cdf can.
#' @noRd
tail_of <- function(cdf, parameters, lower_tail) {
  is_direct <- !lower_tail && has_lower_tail(cdf)
  if (is_direct) parameters$lower.tail <- FALSE
  at <- function(q) do.call(cdf, c(list(q), parameters), quote = TRUE)
  is_vectorised <- length(tryCatch(at(c(1, 2)), error = function(e) NULL, warning = function(w) NULL)) == 2L
  function(q) {
    p <- tryCatch(
      suppressWarnings(as.double(if (is_vectorised) at(q) else vapply(q, function(x) as.double(at(x)), 0))),
      error = function(e) stop_input("The cdf `x` failed: ", conditionMessage(e), ". Check it and its parameters.")
    )
    if (length(p) != length(q)) {
      stop_input("`x` must be a cdf, but gives ", length(p), " values for ", length(q), " amounts.")
    }
    bad <- which((is.na(p) | p < -1e-9 | p > 1 + 1e-9) & q >= 0)[1L]
    if (!is.na(bad)) {
      stop_input(
        "`x` must be a cdf, but gives ", describe(if (is_direct) 1 - p[bad] else p[bad]), " at ", describe(q[bad]),
        ". Check its parameters, and that it is 0 below the least loss."
      )
    }
    p <- pmin(pmax(p, 0), 1)
    if (lower_tail || is_direct) p else 1 - p
  }
}

#' @param cdf Function.
#' @noRd
has_lower_tail <- function(cdf) "lower.tail" %in% names(formals(cdf))

#' @inheritParams tail_of
#' @noRd
survival_of <- function(cdf, parameters) tail_of(cdf, parameters, FALSE)

#' @inheritParams tail_of
#' @param upper Number.
#' @param name String: the cdf as the user wrote it.
#' @noRd
loss_of_cdf <- function(cdf, parameters, upper, name) {
  reserved <- intersect(names(parameters), c("lower.tail", "log.p"))
  if (length(reserved)) stop_input("`", reserved[1L], "` is not a parameter of the distribution. Leave it out.")
  loss <- tabulate_cdf(cdf, parameters, upper)
  # A formula that was written for losses alone may give anything below 0, so only a rise counts.
  size <- max(evaluate(loss, "quantile", 0.9), 1e-300)
  below <- tryCatch(
    tail_of(cdf, parameters, TRUE)(-c(size * 1e6, size * 1e-12, 2e-7)),
    cedant_input_error = function(e) 0
  )
  negative <- if (isTRUE(below[3L] == 0 && below[2L] == loss$atoms[1L])) 0 else below[2L] - below[1L]
  if (isTRUE(negative > 1e-9 && below[2L] <= loss$atoms[1L] + 1e-9)) {
    stop_input(
      "The cdf `x` puts ", format_percent(negative), " of its mass below 0, and losses are 0 or more. ",
      "To count that as no loss, give function(q) (q >= 0) * cdf(q)."
    )
  }
  is_named <- identical(make.names(name), name) || grepl("^[[:alnum:].]+::", name)
  name <- if (is_named) paste0("the cdf ", name) else "a cdf"
  new_tabulated(loss, paste0("Loss from ", name, if (upper < Inf) paste(", capped at", format_exact(upper))))
}

#' @inheritParams loss_of_cdf
#' @noRd
tabulate_cdf <- function(cdf, parameters, upper) {
  lower <- tail_of(cdf, parameters, TRUE)
  survival <- if (has_lower_tail(cdf)) survival_of(cdf, parameters)
  tails <- function(q) {
    p <- lower(q)
    if (length(q) > 1L) check_rises(q, p)
    c(p, if (is.null(survival)) 1 - p else survival(q))
  }
  table <- .Call(C_table_of_function, list(
    tails = tails, upper = upper, spread = cdf_spread(lower, upper),
    noise = if (is.null(survival)) .Machine$double.eps else 0
  ))
  # R's discrete cdfs, such as ppois(), jump 1e-7 before each whole number.
  early <- which(table$atoms > 0 & abs(table$breaks + 1e-7 - round(table$breaks)) < 1e-9 + 1e-13 * table$breaks)
  moved <- replace(table$breaks, early, round(table$breaks[early]))
  if (length(early) && !is.unsorted(moved, strictly = TRUE)) {
    table[c("breaks", "top")] <- list(moved, max(moved, table$top))
  }
  table$mean <- evaluate(table, "moment", 1)
  new_tabulated(table, "Loss from a cdf")
}

#' @param q,p Double vectors: amounts, and the cdf there.
#' @noRd
check_rises <- function(q, p) {
  order <- order(q)
  falls <- which(cummax(p[order]) - p[order] > 1e-7)[1L]
  if (!is.na(falls)) {
    stop_input(
      "`x` must be a cdf, but it falls before ", describe(q[order[falls]]), ". ",
      "Give the cdf, not the density or the survival."
    )
  }
}

#' About the median of the positive losses, found from 1 outwards, as a formula may overflow far from its range
#' @param cdf Function from `tail_of()`.
#' @param upper Number.
#' @noRd
cdf_spread <- function(cdf, upper) {
  at_zero <- cdf(0)
  half <- (1 + at_zero) / 2
  q <- c(0, min(1, upper))
  p <- c(at_zero, cdf(q[2L]))
  while (p[length(p)] < 1 - 1e-9 && q[length(q)] < upper) {
    if (q[length(q)] > 1e280) {
      stop_input(
        "`x` must be a cdf, but it is still ", describe(p[length(p)]), " at 1e280. ",
        "Check that it rises to 1, or give `upper`."
      )
    }
    q <- c(q, min(upper, 4 * q[length(q)]))
    check_rises(q, p <- c(p, cdf(q[length(q)])))
  }
  later <- pmin(upper, q[length(q)] * c(1.5, 4))
  check_rises(c(q, later), c(p, cdf(later)))
  spread <- q[c(which(p >= half & q > 0), length(q))[1L]]
  while (at_zero < 1 && spread > 1e-280 && cdf(spread / 4) >= half) spread <- spread / 4
  spread
}
