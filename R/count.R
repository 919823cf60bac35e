# The number of claims in a year.

count_forms <- list(
  poisson = list("lambda"), `negative binomial` = list(c("size", "prob"), c("size", "mu")),
  binomial = list(c("size", "prob")), geometric = list("prob", "mu")
)

#' A count as the C code reads it: its `family` and `mean`, and a `size` or the `prob` of each number
#' @param frequency Anything.
#' @param given List: the parameters that the user gave.
#' @noRd
claim_count <- function(frequency, given) {
  if (is.numeric(frequency)) return(count_of_table(frequency, given))
  frequency <- check_choice(frequency, "frequency", names(count_forms))
  check_parameter_names(given, count_forms[[frequency]], paste("The", frequency, "frequency"))
  amount <- function(name) check_number(given[[name]], name, "one finite number, 0 or more")
  size <- switch(frequency, poisson = NULL, binomial = check_count(given$size, "size"), geometric = 1, amount("size"))
  mean <- if (frequency == "poisson") {
    amount("lambda")
  } else if (frequency == "binomial") {
    size * check_number(given$prob, "prob", "from 0 to 1", upper = 1)
  } else if (is.null(given[["prob"]])) {
    amount("mu") * (size > 0)
  } else {
    prob <- check_number(given$prob, "prob", "above 0 and at most 1", .Machine$double.xmin, 1)
    size * (1 - prob) / prob
  }
  if (mean > 1e9) {
    stop_too_large("The count has the mean ", describe(mean), ", and the limit is 1e9. Check its parameters.")
  }
  if (frequency == "poisson" || mean == 0) return(list(family = "poisson", mean = mean))
  list(family = if (frequency == "binomial") frequency else "negative binomial", mean = mean, size = size)
}

#' @param prob Numeric vector.
#' @param given List; it must be empty.
#' @noRd
count_of_table <- function(prob, given) {
  if (length(prob) == 1L && !isTRUE(prob == 1)) {
    stop_argument("frequency", prob, "a name, or the probabilities of 0, 1, 2, ... claims", paste0(
      "For that many claims on average, write `lambda = ", describe(prob), "`."
    ))
  }
  if (length(given)) {
    stop_input("The probabilities of a count take no parameters, but got ", enumerate(fill_names(given, "..")), ".")
  }
  if (length(prob) > 1e5) stop_too_large("`frequency` has ", length(prob), " probabilities, and the limit is 100,000.")
  prob <- check_probabilities(prob, "frequency")
  list(family = "table", mean = sum(prob * (seq_along(prob) - 1)), prob = prob)
}

#' @param count List from `claim_count()`.
#' @noRd
count_label <- function(count) {
  mean <- paste("mean", format_exact(count$mean, 5L))
  switch(count$family,
    poisson = paste("a Poisson count with", mean), table = paste("a tabulated count with", mean),
    paste0("a ", count$family, " count with ", mean, " and size ", format_exact(count$size, 5L))
  )
}

#' The first four cumulants of a year's claims
#' @param count List from `claim_count()`.
#' @param claim Double vector: those of one claim.
#' @noRd
compound_cumulants <- function(count, claim) {
  mean <- count$mean
  n <- if (count$family == "table") {
    central <- colSums(count$prob * outer(seq_along(count$prob) - 1 - mean, 2:4, `^`))
    c(mean, central[1:2], central[3L] - 3 * central[1L]^2)
  } else {
    odds <- switch(count$family, poisson = 0, binomial = -mean / count$size, mean / count$size)
    mean * c(1, (1 + odds) * c(1, 1 + 2 * odds, 1 + 6 * odds * (1 + odds)))
  }
  # Faa di Bruno's formula, on the two cumulant generating functions.
  k <- claim
  sums <- c(
    n[1L] * k[1L], n[1L] * k[2L] + n[2L] * k[1L]^2, n[1L] * k[3L] + 3 * n[2L] * k[1L] * k[2L] + n[3L] * k[1L]^3,
    n[1L] * k[4L] + n[2L] * (4 * k[1L] * k[3L] + 3 * k[2L]^2) + 6 * n[3L] * k[1L]^2 * k[2L] + n[4L] * k[1L]^4
  )
  if (mean == 0) double(4L) else replace(sums, claim %in% Inf, Inf)
}
