# One batch of what_if(): scenarios that share their dependence. It may run on a worker.

#' @param batch List: `settings`, a matrix with a row for each scenario, and their `strength`.
#' @param book A book.
#' @param columns List from `grid_columns()`.
#' @param levels Double vector without `NA`.
#' @param of String: one of `views`.
#' @param proved Number: the strength up to which the dependence is admissible.
#' @param principle List from `check_principle()`, or `NULL`.
#' @return List: `figures`, an array by figure, level and scenario; and each scenario's `cost`, `error` and `doubt`.
#' @noRd
run_batch <- function(batch, book, columns, levels, of, proved, principle) {
  settings <- batch$settings
  n <- nrow(settings)
  scaled <- attempt(at_strength(book, batch$strength, proved))
  found <- list(
    figures = array(NA_real_, c(length(scenario_figures), length(levels), n)), cost = rep(NA_real_, n),
    error = rep(scaled$error, n), doubt = rep(scaled$doubt, n)
  )
  if (!is.na(scaled$error)) return(found)
  book <- scaled$value

  # The quick route takes valid terms on the series. What it leaves, or is unsure of, goes the usual way, which has the
  # lattice and the words for what went wrong.
  quick <- suits_quick_route(book, columns, settings)
  if (any(quick) && length(levels)) {
    figures <- .Call(C_scenarios, list(
      book = book, request = new_request(of, 1 - levels, whole = "quick"), settings = settings[quick, , drop = FALSE],
      portfolios = columns$portfolio, layers = columns$layer, fields = match(columns$term, treaty_fields)
    ))
    dim(figures) <- c(length(scenario_figures) + 1L, length(levels), sum(quick))
    found$figures[, , quick] <- figures[seq_along(scenario_figures), , ]
    error_bounds <- figures[length(scenario_figures) + 1L, 1L, ]
    quick[quick] <- !is.na(error_bounds) & error_bounds <= 1e-7 * (1 - max(levels))
  }
  pricer <- if (!is.null(principle)) treaty_pricer(book, principle)
  for (row in which(!quick | !is.null(principle))) {
    result <- attempt({
      changed <- set_terms(book, columns, settings[row, ])
      if (!quick[row]) found$figures[, , row] <- run_scenario(changed, levels, of)
      if (!is.null(principle)) found$cost[row] <- book_cost(changed, pricer)
    })
    found$error[row] <- result$error
    if (!is.na(result$error)) found$figures[, , row] <- NA
    if (!is.na(result$doubt)) found$doubt[row] <- result$doubt
  }
  found
}

#' For each scenario, whether it is valid, and sets only what `C_scenarios` can
#' @param book A book.
#' @param columns List from `grid_columns()`.
#' @param settings Matrix with a row for each scenario.
#' @noRd
suits_quick_route <- function(book, columns, settings) {
  treaties <- lapply(book$portfolios[columns$portfolio], `[[`, "treaty")
  is_plain <- wanted_method() != "lattice" && !has_approximation(book) && !any(vapply(treaties, is_per_claim, NA)) &&
    all(columns$layer > 0L)
  most <- rep(ifelse(columns$term == "share", 1, Inf), each = nrow(settings))
  suits <- is_plain & rowSums(is.na(settings) | settings < 0 | settings > most) == 0
  if (any(vapply(treaties, layer_count, 0L) > 1L)) {
    suits[suits] <- vapply(which(suits), function(row) !is.null(try_terms(book, columns, settings[row, ])), NA)
  }
  suits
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
#' @param levels Double vector.
#' @param of String: one of `views`.
#' @noRd
run_scenario <- function(book, levels, of) {
  request <- new_request(of, 1 - levels, rep(NA_real_, length(levels)))
  total <- warn_if_signed(totals_of(book, request, list(seq_along(book$portfolios)))[[1L]])
  tvar <- TVaR(total, levels, FALSE)
  default <- ploss(tvar, without_origin(total), lower.tail = FALSE)
  mean <- total_mean(total, list(book = book, of = of, portfolios = seq_along(book$portfolios)))
  rbind(mean, VaR(total, levels, FALSE), tvar, default)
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
