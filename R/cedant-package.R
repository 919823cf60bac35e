#' @section From losses to capital and decisions:
#' 1. Describe each risk. [as_loss()] takes a named distribution, a cdf or a list of amounts, and [mixerlang()] takes
#'    Erlang weights. [fit_spliced()] and [fit_mixerlang()] fit single claims, and [claims()] or [compound()] makes a
#'    year of them. [read_events()] reads a catastrophe model's event loss table.
#' 2. Put risks in a [portfolio()], under a [stop_loss()], a [quota_share()] or layers of [excess_of_loss()], and put
#'    the portfolios in a [book()]. Or read all of that from a spreadsheet with [read_book()].
#' 3. Choose the dependence: one of the [copulas], or [sarmanov()]. [match_correlation()] finds it from correlations,
#'    and [fit_copula()] and [fit_sarmanov()] from data.
#' 4. Read the [capital report][summary.cedant_book()], or its parts: [TVaR()], [allocate()], [diversification()] and
#'    [default_risk()]. [ceded()], [retained()] and [gross()] give the whole distributions.
#' 5. Price the treaties with [layer_summary()] and [price()].
#' 6. Compare other terms with [what_if()] and [sensitivity()]. [optimise_treaties()] finds the best terms for a cedant,
#'    and [optimise_shares()] the best shares for a reinsurer.
#'
#' `vignette("cedant")` walks through this, and `vignette("method", package = "cedant")` has the formulas.
#' [error_bound()] says how accurate the figures are.
#'
#' @section What the model leaves out:
#' The model is of one year's losses, with known parameters. A book's dependence ties the risks' annual losses or, for
#' [claims()], their numbers of claims. It never ties the sizes of single claims. Sarmanov's dependence is weak and has
#' no tail dependence, so risks that crash together need a copula.
#'
#' @section Combinations that are refused:
#' Every function of a book takes every kind of risk, treaty and dependence, with these exceptions.
#'
#' * A portfolio with [excess_of_loss()] layers holds one [claims()] risk and no other kind of treaty. No layer may
#' start
#'   or end inside another that has annual terms.
#' * [allocate()] goes down to single risks only for the gross loss, and to layers only for the ceded loss. Its
#'   covariance rule needs a finite variance.
#' * Under a correlation matrix that is singular or has no single factor, [joint_density()] is only of single risks.
#'   A t copula with such a matrix needs a `df` of 0.1 or more.
#' * A t copula needs an entry for every risk, as no risk is independent under it.
#' * Of the copula package's objects, only the families in [copulas] are taken.
#' * [simulate()][simulate.cedant_book()] needs an admissible dependence; see [admissibility()].
#' * [write_book()] writes only what a table can hold. [saveRDS()] keeps any book.
#'
#' @section Limits:
#' A book that is too large for the series moves to the lattice. Past the other limits, a computation stops with a
#' `cedant_too_large` error.
#'
#' | What | Limit |
#' |---|---|
#' | Terms in one series, from its least shape to its greatest | 4,194,304 |
#' | Offsets (distinct sums of limits) in a series | 16,384 |
#' | Rounding error from their cancellation | 1e-8 |
#' | Multiply-adds for one total | 8e10 on the series, and 4e12 otherwise |
#' | A mixed Erlang risk's greatest shape | 1e9 |
#' | Jumps and bends in a cdf | 3,000,000 |
#' | Expected claims in a year | 1e9 |
#' | Probabilities that are given as a `frequency` | 100,000 |
#' | Sarmanov terms | 2,000,000 |
#' | Risks in a correlation matrix | 2,000, or 200 if it has no single factor |
#' | Working memory of one call | 1.5 GB |
#' | Random values drawn in one call | 5e8 |
#' | Single claims behind one simulation | 1e10 |
#'
#' [read_book()] states its own limits on files.
#'
#' @section Options:
#' * `options(cedant.tolerance = 1e-6)` is the relative accuracy that is wanted of VaR and TVaR off the series. It may
#' be
#'   from 1e-10 to 0.01, and a larger one is quicker. Sampling aims at a standard error of 200 times this.
#' * `options(cedant.threads = 2)` is the number of threads, where the package was built with OpenMP. A forked process
#'   uses one. Results do not depend on it.
#' * `options(cedant.method = "auto")` may be set to `"lattice"` or `"series"`, to check one method against the other.
#'   The series takes only mixed Erlang risks, and no copula.
#' * The environment variable `CEDANT_SIMD`, set to `"portable"` or `"avx2"`, keeps the C code from wider vector
#'   instructions. Results on the different paths agree to rounding.
#'
#' @section Conditions:
#' Errors have the class `cedant_error`, and one of `cedant_input_error`, `cedant_inadmissible` and `cedant_too_large`.
#' Warnings have the class `cedant_warning`; most say that a result may be inaccurate, so do not ignore them.
#' A message of the class `cedant_message` says how a spreadsheet was interpreted.
#'
#' @section Stored objects:
#' All objects are plain lists that survive [saveRDS()], and later versions of the package will read them. Their
#' elements are not part of the interface unless a help page names them.
#'
#' @references Ratovomirija, G. (2015). Multivariate stop loss mixed Erlang reinsurance risk. arXiv:1501.07297.
#'
#'   Albrecher, H., Beirlant, J. and Teugels, J. L. (2017). *Reinsurance: Actuarial and Statistical Aspects*. Wiley.
#' @keywords internal
#' @useDynLib cedant, .registration = TRUE, .fixes = "C_"
"_PACKAGE"
