#' Fit a copula
#'
#' Fits each family to the ranks of `data` by maximum pseudo-likelihood, and returns the one with the lowest AIC. The
#' result is a dependence for [book()]. The Gaussian and t copulas get a correlation for each pair; with three or more
#' named columns, the book's risks must then be named as the columns are.
#'
#' AIC judges a family by all the data, and capital depends on the largest few. So look at the plot too. For each level,
#' it shows how often a risk exceeds its quantile when another does, on average over the pairs: as points for the data,
#' with bars of about two standard errors, and as a line for each family. A line below the points understates capital.
#'
#' @section Ties and zeros:
#' Tied values get their middle rank. But zeros, and any value that fills a tenth or more of its column, say only that
#' the rank lies in a wide interval, so the likelihood is averaged over that interval. Without such ties, the estimates
#' maximise the same likelihood as the copula package's `fitCopula(method = "mpl")`.
#'
#' @param data A data frame or numeric matrix of losses, 0 or more, with a column for each risk and a row for each year
#'   or event.
#' @param family Character vector: the families to try. See [copulas].
#' @param margins A list of risks, matched to the columns by name if both have names, and else by position. `NULL` fits
#'   each column with [fit_mixerlang()]. They are kept for the book, and do not affect the copula.
#' @param object,x A fit.
#' @param ... For `plot()`: graphical parameters, such as `main` or `ylim`. Otherwise not used.
#' @return A dependence that also has the class `cedant_fit_copula`.
#'   * `$family` is the family chosen, and `$margins` the list of margins, for [portfolio()].
#'   * `$table` has a row for each family tried, the best first: `family`; its `parameter`, which is theta or the mean
#'     correlation; a t copula's `df`, from 0.5 to 500; the pairs' mean Kendall's `tau` and `tail_dependence`; `logLik`
#'     and `AIC`. `$copulas` has those fits as dependences, named by family.
#'   * `coef()` gives theta, or the pairs' correlations and any `df`. `logLik()` is the copula's alone.
#'   * `plot()` invisibly returns a data frame of what it drew: `level`, `source` and `probability`.
#' @references
#' Genest, C., Ghoudi, K. and Rivest, L.-P. (1995) A semiparametric estimation procedure of dependence parameters in
#' multivariate families of distributions. *Biometrika* 82, 543-552.
#' @seealso [match_correlation()], if you have correlations and no data.
#' @examples
#' b <- update(example_book(), dependence = gumbel_copula(1.5))
#' years <- simulate(b, 500, seed = 1)[1:2]
#' fit <- fit_copula(years)
#' fit
#' plot(fit)
#' book(portfolio(fit$margins, treaty = stop_loss(40)), dependence = fit)
#' @export
fit_copula <- function(data, family = c("gaussian", "t", "gumbel", "clayton", "survival clayton"), margins = NULL) {
  if (!is.character(family) || !length(family)) check_choice(family, "family", names(copula_names))
  family <- unique(vapply(family, check_choice, "", "family", names(copula_names), USE.NAMES = FALSE))
  losses <- check_losses(data)
  check_rows(losses, ncol(losses) + 5, "a copula")
  sample <- pseudo_sample(losses)
  check_ranks_differ(sample$middle)
  margins <- if (is.null(margins)) fit_margins(losses) else check_margins(margins, losses)

  fits <- lapply(stats::setNames(nm = family), most_likely_copula, sample, colnames(data))
  table <- do.call(rbind, lapply(fits, family_row))
  best_first <- order(table$AIC)
  best <- fits[[best_first[1L]]]
  if (best$log_likelihood == 0) {
    warn_cedant(
      "The most likely ", copula_names[[best$copula$family]], " copula is independence, as that family has no ",
      "negative dependence. Add \"gaussian\" to `family`."
    )
  }
  fit <- best$copula
  fit[c("margins", "table", "copulas", "estimate", "log_likelihood", "nobs", "exceedances")] <- list(
    margins, new_table(as.list(table[best_first, ])), lapply(fits[best_first], `[[`, "copula"), best$estimate,
    best$log_likelihood, nrow(losses), observed_exceedances(losses)
  )
  class(fit) <- c("cedant_fit_copula", class(fit))
  fit
}

#' Refuse two columns that rise or fall together in every row, as their likelihood has no maximum
#' @param ranks Matrix with named columns.
#' @noRd
check_ranks_differ <- function(ranks) {
  agreement <- stats::cor(ranks)
  same <- which(abs(agreement) > 1 - 1e-13 & upper.tri(agreement), arr.ind = TRUE)
  if (length(same)) {
    stop_input(
      "The columns ", paste(colnames(ranks)[same[1L, ]], collapse = " and "), " of `data` are perfectly dependent, so ",
      "no copula is most likely. Leave one out, or use gaussian_copula(", round(agreement[same][1L]), ")."
    )
  }
}

#' Each pair's correlation, or the one correlation or theta
#' @param copula A fitted copula.
#' @noRd
fitted_parameters <- function(copula) {
  x <- c(copula[["theta"]], copula[["correlation"]])
  if (length(x) > 1L) x[lower.tri(copula$correlation)] else x
}

#' @param fit List from `most_likely_copula()`.
#' @noRd
family_row <- function(fit) {
  family <- fit$copula$family
  parameters <- fitted_parameters(fit$copula)
  df <- if (family == "t") fit$copula$df else NA_real_
  data.frame(
    family = family, parameter = mean(parameters), df = df, tau = mean(tau_of_parameter(family, parameters)),
    tail_dependence = mean(tail_dependence(family, parameters, df)), logLik = fit$log_likelihood,
    AIC = 2 * (length(fit$estimate) - fit$log_likelihood)
  )
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_copula_fit <- function(x, name) check_object(x, name, "cedant_fit_copula", "a fit from fit_copula()")

#' @rdname fit_copula
#' @export
coef.cedant_fit_copula <- function(object, ...) {
  check_no_dots(...)
  check_copula_fit(object, "object")$estimate
}

#' @rdname fit_copula
#' @export
logLik.cedant_fit_copula <- function(object, ...) {
  check_no_dots(...)
  check_copula_fit(object, "object")
  structure(object$log_likelihood, df = length(object$estimate), nobs = object$nobs, class = "logLik")
}

#' @rdname fit_copula
#' @export
nobs.cedant_fit_copula <- function(object, ...) {
  check_no_dots(...)
  check_copula_fit(object, "object")$nobs
}

#' @rdname fit_copula
#' @export
print.cedant_fit_copula <- function(x, ...) {
  write_wrapped("Dependence: ", dependence_label(check_copula_fit(x, "x")), ", fitted to ", count_of(x$nobs, "row"))
  fixed <- function(values, digits) ifelse(is.na(values), "", formatC(values, digits = digits, format = "f"))
  write_table(
    list(
      Family = x$table$family, Parameter = fixed(x$table$parameter, 3L), df = fixed(x$table$df, 1L),
      Tau = fixed(x$table$tau, 3L), `Tail dependence` = fixed(x$table$tail_dependence, 3L),
      logLik = fixed(x$table$logLik, 2L), AIC = fixed(x$table$AIC, 2L)
    ),
    label_width = 16L
  )
  invisible(x)
}
