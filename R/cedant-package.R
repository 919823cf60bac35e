#' @section From losses to capital:
#' 1. Describe each risk's annual loss: by weights with [mixerlang()], from a cdf with [as_mixerlang()], from claims
#'    with [fit_mixerlang()] and [compound()].
#' 2. Put risks in a [portfolio()] under a [stop_loss()] treaty, and portfolios in a [book()]. Or read all that from a
#'    spreadsheet with [read_book()].
#' 3. Give the dependence with [sarmanov()] or [sarmanov_regimes()], or find it with [match_correlation()] or
#'    [fit_sarmanov()].
#' 4. Read the capital report, [summary.cedant_book()], or its parts: [TVaR()], [allocate()], [diversification()] and
#'    [default_risk()]. [ceded()] gives the whole distribution, and [what_if()] compares treaties.
#'
#' `vignette("cedant")` walks through this, and `vignette("method", package = "cedant")` has the formulas.
#'
#' @section What the model cannot do:
#' Sarmanov dependence is weak and has no tail dependence, so capital for lines that crash together is understated.
#' Mixed Erlang tails are light: beyond the data, or beyond `upper`, they fall exponentially.
#'
#' @section Limits:
#' Past these, a computation moves from the series to a lattice or stops with a `cedant_too_large` error.
#'
#' | What | Limit |
#' |---|---|
#' | Terms in one series, from its least shape to its greatest | 4,194,304 |
#' | A risk's greatest shape | 1e9 |
#' | Offsets (distinct sums of limits) in a series | 16,384 |
#' | Rounding error from their cancellation | 1e-8 |
#' | Multiply-adds for one total | 8e10 on the series, 2e12 on the lattice |
#' | Lattice points | 2,097,152 |
#' | Sarmanov terms | 2,000,000 |
#' | Working memory of one call | 1.5 GB |
#' | Random values drawn in one call | 5e8 |
#'
#' [read_book()] states its own limit on files.
#'
#' @section Conditions:
#' Errors have the class `cedant_error`, and one of `cedant_input_error`, `cedant_inadmissible` and `cedant_too_large`.
#' Warnings have the class `cedant_warning`; most say that a result may be inaccurate, so do not ignore them.
#' A message of the class `cedant_message` says how a spreadsheet was interpreted.
#'
#' @section Options:
#' * `options(cedant.method = "lattice")` or `"series"` forces one method, to check it against the other. The default
#'   is `"auto"`.
#' * The environment variable `CEDANT_SIMD`, set to `"portable"` or `"avx2"`, keeps the C code from wider vector
#'   instructions. Results on the different paths agree to rounding.
#'
#' @section Stored objects:
#' All objects are plain lists that survive [saveRDS()], and later versions of the package will read them. Their
#' elements are not part of the interface unless a help page names them.
#'
#' @keywords internal
#' @useDynLib cedant, .registration = TRUE, .fixes = "C_"
"_PACKAGE"
