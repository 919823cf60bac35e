#' A book from a spreadsheet
#'
#' `read_book()` reads a book table from a CSV or Excel file, and `as_book()` from a data frame. Start from a copy of
#' the template, `book.csv` or `book.xlsx` in `system.file("extdata", package = "cedant")`, or try your own treaty
#' sheet as it is. One message says what was interpreted or skipped. What may be a treaty's term but was not read gives
#' a warning. A cell that is wrong or ambiguous is an error that names its row and column. No cell is evaluated as code.
#'
#' @section The table:
#' A row is one Erlang component of a risk, or one whole distribution. Amounts are in one currency, and annual unless
#' the row has `claims_per_year`.
#'
#' \describe{
#' \item{`portfolio`, `risk`}{Names. An empty cell continues the row above. Without `risk`, each portfolio is one risk.}
#' \item{`shape`, `weight`}{An Erlang component: see [mixerlang()]. A risk's weights sum to 1.}
#' \item{`rate` or `scale`}{The risk's one rate, or `1 / rate`, on any of its rows.}
#' \item{`distribution`}{In place of the three above, one of [as_loss()]'s names, with its parameters as columns.}
#' \item{`mean`, and `cv` or `sd`}{Of a `lognormal`, `gamma` or `weibull`: the mean, and the coefficient of variation or
#'   standard deviation.}
#' \item{`alpha`, `threshold`}{Of a `pareto`.}
#' \item{`shape`, `scale`, `threshold`}{Of a `gpd`. An empty threshold is 0.}
#' \item{`capped_at`}{The distribution's `upper`: larger amounts count as this. The header may also be `upper`, except
#'   for an annual lognormal or gamma.}
#' \item{`claims_per_year`, `claims_cv`}{The risk is [claims()], and its rows describe one claim. The number of claims
#'   is Poisson with this mean, or negative binomial if it has a CV, which must exceed the Poisson's.}
#' \item{`deductible`, `limit`, `share`}{The portfolio's [stop_loss()], on any of its rows.}
#' \item{`per_claim`}{`yes` makes the portfolio's layers [excess_of_loss()] on each claim.}
#' \item{`reinstatements`, `reinstatement_rate`, `aggregate_deductible`, `aggregate_limit`, `premium`}{Such a layer's
#'   further terms; an empty one has its default. Write unequal rates as `100%; 50%`. The reinstatements may carry
#'   their rate, as in `2 @ 100%` or `1 free`.}
#' \item{`loading`}{The risk's entry in [sarmanov_regimes()], on any of its rows. Give it for all risks or for none.}
#' \item{`layer`}{For a tower only: a label, such as 1 or 2, beside each layer's deductible, limit and share.}
#' \item{`cdf_error`, `cut_mass`}{Written by [as.data.frame.cedant_book()], to keep a risk's [error_bound()].}
#' }
#'
#' * A value may be repeated on the rows of its risk or portfolio, but rows that disagree are an error.
#' * An empty `limit` is unlimited (0 cedes nothing), and an empty `share` is 1. A `share` below 1 alone is a quota
#'   share; any other treaty needs a `deductible`, if only 0. A portfolio without any of the three cedes nothing.
#' * A row that names its portfolio or layer may hold a treaty and no risk.
#' * The rows of a risk or portfolio need not be adjacent. The book has them in the order in which they first appear.
#' * A risk's name that stands in two portfolios becomes `Fire (Property)` and `Fire (Marine)`. Names that differ only
#'   in case, spacing or a final full stop are the same name.
#' * A gamma whose shape `1 / cv^2` is whole is read as the Erlang that it is.
#' * `alpha`, `threshold` and a per-claim layer's terms count only on the rows that need them, so a `premium` column of
#'   your own is passed over.
#'
#' @section Treaty sheets:
#' Columns may be in any order, and their headers in any case. Where a column's own name is not there, the market's
#' other words for it are read, in English, German, French and Spanish. Among them are:
#'
#' | Column | Also |
#' |---|---|
#' | `portfolio` | Treaty, cedant, line of business, class, Sparte, branche, ramo |
#' | `risk` | Peril, loss type, Gefahr, risque, riesgo |
#' | `mean` | Expected loss, Erwartungswert, moyenne, media |
#' | `cv`, `sd` | CoV, coefficient of variation; standard deviation |
#' | `deductible` | Retention, priority, attachment point, excess, Selbstbehalt, prioridad |
#' | `limit` | Cover, Haftung, garantie, cobertura; or the exhaustion point, less the deductible |
#' | `share` | Signed line, participation, Anteil; order, placed or line, if it holds percentages |
#'
#' * A unit may stand in the header or in a row below it, as in `Limit (m)`, `Mean in EUR '000`, `Haftung TEUR` or
#'   `Share %`. The book's amounts are then in whole currency units. If all amounts have one such unit, a `rate` is per
#'   that unit. A unit in a title or a note is not applied.
#' * A layer may be one cell, as in `10m xs 15m`, `60% of unlimited xs 15m` or `30% quota share`, under `limit`,
#'   `layer`, or a header such as Treaty, Terms or Cover.
#' * Ditto marks and merged cells repeat the cell above, as does a dash for a portfolio. A dash or `n/a` in a column of
#'   numbers is an empty cell, except for a layer's limit or share, where it is refused.
#' * Titles, empty rows, rows of totals, notes below the table and columns of your own are passed over.
#'
#' @section Warnings:
#' * A column of numbers or of "xs" text is not read, while the table gives no deductible, no limit or no share.
#'   Premiums, years, dates and references are known to be no terms. Reinstatements, orders and the like always warn.
#'   A header that looks like a slip for a missing term, such as `limti` or `Limit per risk`, is an error.
#' * A title or note gives terms that the table lacks, or a column calls a stop loss a per-risk or per-event cover.
#' * A column of currencies, or the cells' formats, show more than one. Two that are typed in amounts are an error.
#' * A row of totals is filled in like a risk.
#' * A deductible or limit is below 1/200 of its portfolio's mean, or a deductible is above 50 times the mean plus the
#'   standard deviation. Such terms are in another unit, or are loss ratios.
#' * A portfolio without a treaty has a name that is one letter from another's.
#'
#' @section Numbers:
#' `1234.5`, `1234,5`, `1,234.5`, `1.234,5`, `1'234.5`, `1 234,5` and `1.2345e3` are all read. Amounts may carry a
#' currency and a unit: `EUR 15m`, `10 Mio`, `4000k`, `1.2bn`. An `M` is a million. Shares, weights and CVs may be
#' percentages, and a `limit` may be `unlimited` or `Inf`. `NA` is an empty cell.
#'
#' `1.500` and `1,500` can each be read in two ways. They follow the decimal mark of the table's other numbers. If
#' those show none, or both, give `dec`. Output of [write.csv()] and [write.csv2()] needs no `dec`.
#'
#' @section Files:
#' Text may be separated by commas, semicolons, tabs or bars, with any line ending, in UTF-8 or UTF-16. Other text is
#' taken for Windows-1252, and the message says so if a name has accents. Names stay as they are written, `007` and
#' `NA` too; but where all text is quoted, as [write.csv()] does, an unquoted `NA` is empty. ([read.csv()] turns both
#' into something else, so prefer `read_book()` for a file.)
#'
#' In an `.xlsx` file, a formula counts with the value that Excel saved for it, and hidden rows count like others. Error
#' cells such as `#N/A` are refused. The old `.xls` format needs the readxl package, and comes with a warning, as its
#' errors, merged cells and hidden sheets are not seen. Save an `.ods` file as `.xlsx` or CSV.
#'
#' A file may have 100 MB (for `.xlsx`, the sheet once unpacked) and 30 million cells, not counting empty rows. Beyond
#' that, or if memory runs out, comes a `cedant_too_large` error.
#'
#' @param file String: the path of a text or Excel file.
#' @param sheet The name or position of a sheet in an Excel file. If it is not given, the first sheet is read if it is
#'   visible and has a table, and otherwise the one visible sheet that has.
#' @param dependence A dependence (see [copulas] and [sarmanov()]), or `NULL` for that of the `loading` column, and
#'   independence if there is none. It replaces a `loading` column, with a warning.
#' @param dec The decimal mark of numbers that are written as text, `"."` or `","`. `NULL` takes it from the table.
#' @param encoding String: a text file's encoding, such as `"CP1251"`; see [iconvlist()]. `NULL` detects those above.
#' @param tol One number. If it is given, each distribution is replaced by a mixed Erlang that follows it so closely,
#'   through [as_mixerlang()]. Otherwise each is taken as it is.
#' @param data A data frame. Its columns may be numbers, text or factors.
#' @return A book, as from [book()].
#' @seealso [write_book()] and [as.data.frame.cedant_book()] for the way back.
#' @examples
#' template <- system.file("extdata", "book.csv", package = "cedant")
#' writeLines(readLines(template))
#' read_book(template)
#'
#' as_book(data.frame(
#'   portfolio = "Motor", risk = c("Liability", "Hull"),
#'   distribution = "gamma", mean = c(8e6, 3e6), cv = 0.5,
#'   layer = 1:2, deductible = c("12'000'000", "17'000'000"),
#'   limit = c("5'000'000", "unlimited"), share = "60%"
#' ))
#'
#' as_book(data.frame(
#'   `Line of business` = c("Property", "", "Motor", "Total"),
#'   Peril = c("Fire", "Storm", "Liability", ""),
#'   Distribution = c("gamma", "gamma", "gamma", ""),
#'   `Expected loss (EUR k)` = c(8000, 4000, 6000, 18000), CoV = c(0.5, 1, 0.5, NA),
#'   Treaty = c("10m xs 15m", "", "10m xs 8m", ""), `Signed line %` = c(60, NA, 25, NA),
#'   check.names = FALSE
#' ))
#'
#' as_book(data.frame(
#'   portfolio = "Fire", risk = "Large", distribution = c("pareto", NA), alpha = 1.8,
#'   threshold = 1, claims_per_year = 8, per_claim = "yes",
#'   layer = c("3 xs 2", "5 xs 5"), reinstatements = c("3 free", "2 @ 100%"),
#'   premium = c(NA, 1.4)
#' ))
#' @order 1
#' @export
read_book <- function(file, sheet = 1, dependence = NULL, dec = NULL, encoding = NULL, tol = 1e-3) {
  if (missing(file)) stop_input("`file` is missing. Give the path of a CSV or Excel file.")
  if (missing(tol)) tol <- NULL
  check_table_options(dependence, dec, tol)
  if (missing(sheet)) sheet <- NULL
  within_memory(book_of_table(table_of_file(file, sheet, book_layout(), dec, encoding), dependence, dec, tol))
}
