# Beside betas, each atom costs a whole piece of the table. Past this many, the slightest are spread over their pieces.
most_event_atoms <- 5000L

#' The loss from one event of an event loss table
#'
#' A mixture, by rate, of betas on (0, exposure). The caller has checked that the rates and means are finite and not
#' negative, and that no mean is above its exposure.
#' @param rate,mean Numeric vectors, with an element for each event.
#' @param sd,exposure Numeric vectors like them, or one number. The loss is fixed where `sd` is 0 or either is `NA`.
#' @return A tabulated loss.
#' @noRd
event_severity <- function(rate, mean, sd = 0, exposure = NA) {
  label <- paste("Loss from one of", count_of(length(rate), "event"))
  occurs <- rate > 0
  if (!any(occurs)) return(new_tabulated(.Call(C_table_of_amounts, list(amounts = 0, prob = 1)), label))
  column <- function(x) rep_len(as.double(x), length(rate))[occurs]
  events <- list(prob = column(rate / sum(rate)), mean = column(mean), sd = column(sd), exposure = column(exposure))

  # The variance on (0, exposure) is greatest, at mean (exposure - mean), when all the mass is at the two ends.
  varies <- is.finite(events$exposure) & !is.na(events$sd) & events$sd > 1e-7 * events$mean & events$mean > 0
  spread <- ifelse(varies, events$sd / events$mean * events$sd / (events$exposure - events$mean), 0)
  warn_of_variances(which(occurs)[spread > 1 + 1e-9])
  at_ends <- spread > 1 - 1e-9
  is_beta <- varies & !at_ends
  total_loss <- (events$mean / events$exposure)[at_ends]
  fixed <- sum_by_amount(
    c(events$mean[!varies], events$exposure[at_ends], 0),
    c(events$prob[!varies], events$prob[at_ends] * total_loss, sum(events$prob[at_ends] * (1 - total_loss)))
  )
  if (!any(is_beta)) return(new_tabulated(.Call(C_table_of_amounts, fixed), label))

  weight <- fixed$prob / rev(cumsum(rev(fixed$prob)))
  is_atom <- rank(-weight, ties.method = "first") <= most_event_atoms | fixed$amounts == 0
  slight <- fixed$amounts[!is_atom]
  spread_out <- list(prob = fixed$prob[!is_atom], mean = slight, sd = 0 * slight, exposure = slight)
  atoms <- list(amounts = fixed$amounts[is_atom], amount_prob = fixed$prob[is_atom])
  betas <- Map(function(x, more) c(x[is_beta], more), events, spread_out)
  new_tabulated(.Call(C_table_of_events, c(betas, atoms)), label)
}

#' Distinct amounts in increasing order, with their probabilities
#' @param amounts,prob Numeric vectors.
#' @noRd
sum_by_amount <- function(amounts, prob) {
  order <- order(amounts)
  order <- order[prob[order] > 0]
  is_new <- !duplicated(amounts[order])
  sums <- if (all(is_new)) prob[order] else as.vector(rowsum(prob[order], cumsum(is_new), reorder = FALSE))
  list(amounts = amounts[order][is_new], prob = pmin(sums, 1))
}

#' @param rows Integer vector: the events whose variance no beta can have.
#' @noRd
warn_of_variances <- function(rows) {
  if (!length(rows)) return(invisible())
  warn_cedant(
    "No beta on (0, exposure) can have the variance of ", count_of(length(rows), "event"), " (number ",
    enumerate(rows, 5L), " in the table). Each such event loses either 0 or its whole exposure, which keeps its mean ",
    "and comes closest to its standard deviation. Check the deviations and the exposures."
  )
}
