# One batch of what_if(): scenarios that share their dependence. It may run on a worker.

#' @param batch List: `settings`, a matrix with a row for each scenario, and their `strength`.
#' @param book A book.
#' @param columns List from `grid_columns()`.
#' @param levels Double vector without `NA`.
#' @param of String: one of `views`.
#' @param proved Number: the strength up to which the dependence is admissible.
#' @param wanted List from `wanted_options()`, which a worker does not inherit.
#' @return List: `figures`, an array by figure, level and scenario; and each scenario's `error` and `doubt`.
#' @noRd
run_batch <- function(batch, book, columns, levels, of, proved, wanted) {
  old <- options(wanted)
  on.exit(options(old))
  settings <- batch$settings
  n <- nrow(settings)
  figures <- array(NA_real_, c(length(scenario_figures), length(levels), n))
  scaled <- attempt(at_strength(book, batch$strength, proved))
  error <- rep(scaled$error, n)
  doubt <- rep(scaled$doubt, n)
  if (!is.na(scaled$error)) return(list(figures = figures, error = error, doubt = doubt))

  # The quick route takes valid terms on the series. What it leaves, or is unsure of, goes the usual way, which has the
  # lattice and the words for what went wrong.
  most <- rep(c(Inf, Inf, 1)[columns$field], each = n)
  is_exact <- wanted$cedant.method != "lattice" && !has_approximation(book)
  quick <- is_exact & rowSums(is.na(settings) | settings < 0 | settings > most) == 0
  if (any(quick) && length(levels)) {
    found <- .Call(C_scenarios, list(
      book = scaled$value, request = new_request(of, 1 - levels, whole = "quick"),
      settings = settings[quick, , drop = FALSE], portfolios = columns$portfolio, fields = columns$field
    ))
    dim(found) <- c(length(scenario_figures) + 1L, length(levels), sum(quick))
    figures[, , quick] <- found[seq_along(scenario_figures), , ]
    error_bounds <- found[length(scenario_figures) + 1L, 1L, ]
    quick[quick] <- !is.na(error_bounds) & error_bounds <= 1e-7 * (1 - max(levels))
  }
  for (row in which(!quick)) {
    result <- attempt(run_scenario(scaled$value, columns, settings[row, ], levels, of))
    figures[, , row] <- if (is.na(result$error)) result$value else NA
    error[row] <- result$error
    if (!is.na(result$doubt)) doubt[row] <- result$doubt
  }
  list(figures = figures, error = error, doubt = doubt)
}

#' @param book A book.
#' @param strength Number: the factor on its dependence.
#' @param proved Number: the strength up to which that is admissible.
#' @noRd
at_strength <- function(book, strength, proved) {
  if (check_number(strength, "dependence", "a finite number", -.Machine$double.xmax) == 1) return(book)
  scaled <- scale_dependence(book$dependence, strength)
  if (has_copula(book)) return(new_book(book$portfolios, scaled, risk_names(book)))
  book$dependence <- scaled
  book$bracket <- scale_bracket(book$bracket, strength)
  book$verified <- (strength >= 0 && strength <= proved) || (book$dependence$check && require_admissible(book))
  book
}

#' @param book A book.
#' @param columns List from `grid_columns()`.
#' @param values Double vector: one scenario's settings.
#' @param levels Double vector.
#' @param of String: one of `views`.
#' @noRd
run_scenario <- function(book, columns, values, levels, of) {
  for (j in unique(columns$portfolio)) {
    treaty <- book$portfolios[[j]]$treaty
    terms <- unclass(if (length(treaty$share)) treaty else stop_loss(0))[treaty_fields]
    terms[columns$field[columns$portfolio == j]] <- values[columns$portfolio == j]
    book$portfolios[[j]]$treaty <- tryCatch(
      do.call(stop_loss, terms),
      cedant_input_error = function(e) stop_input("Portfolio ", names(book$portfolios)[j], ": ", conditionMessage(e))
    )
  }
  request <- new_request(of, 1 - levels, rep(NA_real_, length(levels)))
  total <- warn_if_signed(totals_of(book, request, list(seq_along(book$portfolios)))[[1L]])
  tvar <- TVaR(total, levels, FALSE)
  rbind(mean(total), VaR(total, levels, FALSE), tvar, ploss(tvar, without_origin(total), lower.tail = FALSE))
}

#' Evaluate, and give the `value` with the messages of any `error` and of the first warning, as `doubt`
#' @param expr Expression.
#' @noRd
attempt <- function(expr) {
  error <- doubt <- NA_character_
  value <- withCallingHandlers(
    tryCatch(expr, error = function(e) error <<- conditionMessage(e)),
    cedant_warning = function(w) {
      if (is.na(doubt)) doubt <<- conditionMessage(w)
      invokeRestart("muffleWarning")
    }
  )
  list(value = value, error = error, doubt = doubt)
}
