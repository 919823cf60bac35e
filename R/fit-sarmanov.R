#' Fit the dependence between risks
#'
#' Finds the admissible Sarmanov dependence under which the rows of `data` are most likely, with the margins held
#' fixed. The result is a dependence for [book()], whose risks must be named as the columns are.
#'
#' Sarmanov dependence is weak, and real losses often have more of it than the family allows. The fit then lies on the
#' boundary of the admissible set, and you get a warning that sets the data's Spearman correlation beside the fit's.
#'
#' The standard errors come from the observed information. They take the margins as known, and do not hold on the
#' boundary.
#'
#' @param data A data frame or numeric matrix of losses, 0 or more, with a column for each risk and a row for each year.
#' @param margins A list of loss distributions, matched to the columns by name if both have names, and else by position.
#'   `NULL` fits each column with [fit_mixerlang()]. For censored or truncated losses, fit the margins yourself; the
#'   dependence still takes each row as exact.
#' @param kernel String: `"fgm"` or `"laplace"`; see [sarmanov()].
#' @param t One positive number: the parameter of the Laplace kernel, in 1 / currency.
#' @param structure String: the parameters.
#'   * `"pairs"`: an alpha for each pair, for up to 24 risks.
#'   * `"full"`: an alpha for each set of two or more risks, for up to 8.
#'   * `"regimes"`: a loading from -1 to 1 (for FGM) for each of any number of risks, as the vector of
#'     [sarmanov_regimes()]. Of two risks only the product of the loadings shows, so the first is set to its bound.
#' @param object,x A fit.
#' @param ... Not used.
#' @return A dependence that also has the class `cedant_fit_sarmanov`. `$margins` is the list of margins, for
#'   [portfolio()]. `coef()` gives the alphas or loadings, and `vcov()` their covariance. `logLik()` is that of the
#'   joint density, and counts the margins' parameters if they were fitted here.
#' @references Lee, M.-L. T. (1996). Properties and applications of the Sarmanov family of bivariate distributions.
#'   *Communications in Statistics: Theory and Methods* 25, 1207-1222.
#' @seealso [fit_copula()] for stronger dependence; [match_correlation()], if you have correlations and no data.
#' @examples
#' b <- update(example_book(), dependence = sarmanov(c("X1:X2" = 0.6)))
#' years <- simulate(b, 2000, seed = 1)[1:3]
#' fit <- fit_sarmanov(years)
#' fit
#' summary(book(portfolio(fit$margins, treaty = stop_loss(60)), dependence = fit))
#' @export
fit_sarmanov <- function(data, margins = NULL, kernel = "fgm", t = 1, structure = c("pairs", "full", "regimes")) {
  family <- bounded_family(kernel, t)
  structure <- check_choice(structure, "structure", c("pairs", "full", "regimes"))
  losses <- check_losses(data)
  check_structure(losses, structure)
  is_fitted <- is.null(margins)
  margins <- if (is_fitted) fit_margins(losses) else check_margins(margins, losses)
  b <- book(portfolio(margins))
  b$bracket <- bracket_of(family, colnames(losses))
  shapes <- .Call(C_kernel_shapes, list(book = b, with_leverage = FALSE))
  phi <- .Call(C_kernel_values, list(book = b, losses = losses))

  found <- if (structure == "regimes") most_likely_loadings(phi, shapes) else most_likely_alphas(phi, shapes, structure)
  labels <- if (!is.null(colnames(data))) colnames(losses)
  fit <- if (structure == "regimes") {
    sarmanov_regimes(stats::setNames(found$loadings, labels), kernel = family$kernel, t = family$t)
  } else {
    new_dependence("cedant_sarmanov", family$kernel, family$t, TRUE, list(
      labels = labels, n_risks = ncol(losses), sizes = lengths(found$sets), members = unlist(found$sets),
      alpha = unname(found$estimate)
    ))
  }
  margin_df <- if (is_fitted) sum(vapply(margins, function(margin) attr(logLik(margin), "df"), 0)) else 0
  fit[c("margins", "estimate", "covariance", "log_likelihood", "df", "nobs", "on_boundary")] <- list(
    margins, found$estimate, covariance_of(found), found$log_likelihood + margin_log_likelihood(losses, b),
    length(found$estimate) + margin_df, nrow(losses), found$on_boundary
  )
  class(fit) <- c("cedant_fit_sarmanov", class(fit))
  fitted_book <- book(portfolio(margins), dependence = fit)
  if (found$on_boundary) warn_on_boundary(fitted_book, losses, structure)
  fit
}

#' The data as a double matrix with named columns
#' @param data Anything.
#' @noRd
check_losses <- function(data) {
  is_numeric <- if (is.data.frame(data)) all(vapply(data, is.numeric, NA)) else is.matrix(data) && is.numeric(data)
  if (!is_numeric || ncol(data) < 2L) {
    stop_argument("data", data, "a data frame or matrix with two or more columns, all numeric", "Keep only the losses.")
  }
  losses <- as.matrix(data)
  labels <- check_labels(colnames(data), "data")
  losses <- matrix(as.double(losses), ncol = ncol(losses))
  colnames(losses) <- if (is.null(labels)) paste0("X", seq_len(ncol(losses))) else labels
  faulty <- which(rowSums(!is.finite(losses) | losses < 0) > 0)
  if (length(faulty)) {
    stop_input(
      length(faulty), " of the ", nrow(losses), " rows of `data` have a missing, infinite or negative loss (",
      enumerate(faulty, 5L), "). Remove or correct them."
    )
  }
  losses
}

#' Refuse too many columns or too few rows for a Sarmanov fit
#' @param losses Matrix from `check_losses()`.
#' @param structure String.
#' @noRd
check_structure <- function(losses, structure) {
  n <- ncol(losses)
  most <- c(pairs = most_exhausted, full = 8L, regimes = Inf)[[structure]]
  if (n > most) {
    stop_too_large(
      "`data` has ", n, " columns, and `structure = \"", structure, "\"` takes at most ", most, ". Use \"regimes\"."
    )
  }
  check_rows(losses, 5 + c(pairs = choose(n, 2L), full = 2^n - n - 1, regimes = n)[[structure]], "this `structure`")
}

#' Refuse too few rows, and a column whose rows are all alike
#' @param losses Matrix from `check_losses()`.
#' @param least Whole number of rows.
#' @param what String: what needs them.
#' @noRd
check_rows <- function(losses, least, what) {
  if (nrow(losses) < least) {
    stop_input("`data` has ", nrow(losses), " rows, and ", what, " needs at least ", least, ". Use more years.")
  }
  constant <- apply(losses, 2L, function(column) all(column == column[1L]))
  if (any(constant)) stop_input("The column ", colnames(losses)[constant][1L], " of `data` is constant. Leave it out.")
}

#' @param losses Matrix from `check_losses()`.
#' @noRd
fit_margins <- function(losses) {
  lapply(stats::setNames(nm = colnames(losses)), function(name) {
    withCallingHandlers(
      fit_mixerlang(losses[, name]),
      cedant_input_error = function(e) stop_input("Column ", name, " of `data`: ", conditionMessage(e)),
      cedant_warning = function(w) {
        warn_cedant("Margin ", name, ": ", conditionMessage(w))
        invokeRestart("muffleWarning")
      }
    )
  })
}

#' The margins in the columns' order, and named as those
#' @param margins Anything.
#' @param losses Matrix from `check_losses()`.
#' @noRd
check_margins <- function(margins, losses) {
  if (!is.list(margins) || is.object(margins) || length(margins) != ncol(losses)) {
    stop_argument("margins", margins, paste("a list of", ncol(losses), "risks, one for each column of `data`"))
  }
  if (any(names(margins) %in% colnames(losses))) {
    margins <- margins[order_by_names(names(margins), colnames(losses), "margins")]
  }
  names(margins) <- colnames(losses)
  for (name in names(margins)) {
    zero <- ploss(0, check_loss(margins[[name]], paste0("margins$", name)))
    if (inherits(margins[[name]], "cedant_claims")) {
      stop_input(
        "`margins$", name, "` is claims(), whose dependence acts on their number, but `data` has losses. ",
        "Use compound()."
      )
    }
    if (zero == 1 || (zero == 0 && any(losses[, name] == 0))) {
      stop_input(
        "The column ", name, " of `data` has ", sum(losses[, name] == 0), " zeros in ", nrow(losses), " rows, but its ",
        "margin is 0 with probability ", zero, ". Give a margin that can have made the data."
      )
    }
  }
  margins
}

#' The margins' log-likelihood: of the probability of a loss that is at an atom, and else of its density
#' @param losses Matrix from `check_losses()`.
#' @param book A book of the margins.
#' @noRd
margin_log_likelihood <- function(losses, book) {
  margins <- book_risks(book)
  atoms <- .Call(C_margin_atoms, list(book = book))
  sum(vapply(seq_along(margins), function(i) {
    mass <- atoms[[i]]$mass[match(signif(losses[, i], 13L), signif(atoms[[i]]$at, 13L))]
    terms <- ifelse(is.na(mass), evaluate(margins[[i]], "density", losses[, i], log = TRUE), log(mass))
    if (any(terms == -Inf)) {
      warn_cedant(
        "The column ", names(margins)[i], " of `data` has the loss ", describe(losses[[which.min(terms), i]]),
        ", which its margin cannot give, so the log-likelihood is -Inf. Check the margin's range."
      )
    }
    sum(terms)
  }, 0))
}

#' The inverse of the information, or `NA` where the data do not determine the parameters
#' @param found List with `estimate` and `information`.
#' @noRd
covariance_of <- function(found) {
  covariance <- tryCatch(chol2inv(chol(found$information)), error = function(e) NA_real_ * found$information)
  dimnames(covariance) <- rep(list(names(found$estimate)), 2L)
  covariance
}

#' @param book A book with the fitted dependence.
#' @param losses Matrix from `check_losses()`.
#' @param structure String.
#' @noRd
warn_on_boundary <- function(book, losses, structure) {
  observed <- stats::cor(losses, method = "spearman")
  fitted <- correlation(book, "spearman")
  worst <- arrayInd(which.max(abs(observed - fitted) * upper.tri(fitted)), dim(fitted))
  range <- vapply(pair_ranges(correlation_reach(book, book$dependence, "spearman")), `[`, 0, worst)
  warn_cedant(
    "The fit is on the boundary of the admissible set: the data are more dependent than the family allows. ",
    paste(colnames(losses)[worst], collapse = " and "), " have the Spearman correlation ",
    format(observed[worst], digits = 2L), " in the data and ", format(fitted[worst], digits = 3L), " in the fit; on ",
    "its own, that pair can attain ", range_in_words(range, book$dependence), ". Capital may be understated, and the ",
    "standard errors do not hold. fit_copula() has stronger families.",
    if (structure != "regimes" && ncol(losses) > 2L) " `structure = \"regimes\"` may reach further."
  )
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_dependence_fit <- function(x, name) check_object(x, name, "cedant_fit_sarmanov", "a fit from fit_sarmanov()")

#' @rdname fit_sarmanov
#' @export
coef.cedant_fit_sarmanov <- function(object, ...) {
  check_no_dots(...)
  check_dependence_fit(object, "object")$estimate
}

#' @rdname fit_sarmanov
#' @importFrom stats vcov
#' @export
vcov.cedant_fit_sarmanov <- function(object, ...) {
  check_no_dots(...)
  check_dependence_fit(object, "object")$covariance
}

#' @rdname fit_sarmanov
#' @export
logLik.cedant_fit_sarmanov <- function(object, ...) {
  check_no_dots(...)
  check_dependence_fit(object, "object")
  structure(object$log_likelihood, df = object$df, nobs = object$nobs, class = "logLik")
}

#' @rdname fit_sarmanov
#' @export
print.cedant_fit_sarmanov <- function(x, ...) {
  write_wrapped("Dependence: ", dependence_label(x), ", fitted to ", count_of(x$nobs, "row"))
  shown <- seq_len(min(length(coef(x)), most_rows))
  columns <- list(
    names(x$estimate)[shown], Estimate = format(x$estimate[shown], digits = 3L),
    `Standard error` = format(sqrt(diag(x$covariance))[shown], digits = 2L)
  )
  names(columns)[1L] <- if (inherits(x, "cedant_regimes")) "Loading" else "Term"
  write_table(columns, hidden = length(x$estimate) - length(shown), label_width = 45L)
  write_wrapped("Log-likelihood ", sprintf("%.2f", x$log_likelihood), " on ", x$df, " degrees of freedom.")
  if (x$on_boundary) write_wrapped("On the boundary: the data are more dependent than the family allows.")
  invisible(x)
}
