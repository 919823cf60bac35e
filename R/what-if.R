#' Scenarios over treaties and dependence
#'
#' The main figures of a book under many changes of its treaties and of the strength of its dependence, in one call.
#' Scenarios of the same strength share their plan and their portfolios' sums, and admissibility is settled once.
#'
#' A scenario that fails gives a row of `NA` with its message in `error`, and the rest go on. Long runs show their
#' progress in an interactive session.
#'
#' If you have set a `future::plan()` and future.apply is installed, the scenarios run on that plan, be it local
#' processes or a cluster. cedant must be installed on the workers. Otherwise they run in this session.
#'
#' @inheritParams allocate
#' @param grid A data frame with a row for each scenario, as from [expand.grid()]. Its numeric columns are named
#'   * `A.deductible`, `A.limit` or `A.share`, for a portfolio `A` with one layer, or with no treaty, which starts as
#'     `stop_loss(0)`. On a per-claim layer every argument of [excess_of_loss()] is a term, as in
#'     `A.aggregate_deductible`; an aggregate limit that the reinstatements imply follows them and the limit;
#'   * `A.2.limit` and the like, for the second layer of a tower. A tower's `A.share` is the share of all of it: the
#'     layers' shares keep their proportions, and the most that they cede together becomes this;
#'   * `dependence`: a factor on every Sarmanov alpha or loading, or on every Kendall's tau of a copula. 0 is
#'     independence, except that a t copula keeps its tail dependence.
#' @param premium `NULL`, or how each scenario's treaties are priced: a factor on the ceded mean, or a [distortion()],
#'   which is applied to each portfolio's ceded loss alone.
#' @return `grid`, with each row once for each level, ordered by level, and with these columns added: `conf.level`; the
#'   total's `mean`, `var` (VaR) and `tvar`; the `default_probability` with the TVaR as capital; and `error`, which is
#'   `NA` unless the scenario failed. With `premium`, the cost of all the treaties follows as `premium`. The data
#'   frame has the extra class `cedant_what_if`, for [plot()][plot.cedant_what_if].
#' @seealso [book_at()] for a row's book; [sensitivity()] for derivatives; [optimise_treaties()] for the best terms.
#' @examples
#' b <- example_book()
#' what_if(b, expand.grid(A.deductible = c(30, 40, 50), B.limit = c(20, Inf)))
#' what_if(b, data.frame(dependence = c(0, 0.4, 0.8)), conf.level = 0.995)
#' grid <- data.frame(A.deductible = c(30, 40, 50))
#' what_if(b, grid, of = "retained", premium = distortion("wang", 0.3))
#' @export
what_if <- function(book, grid, conf.level = 0.99, of = "ceded", premium = NULL) {
  book <- check_book(book)
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  columns <- grid_columns(book, grid)
  if (!is.null(premium)) premium <- check_principle(premium)
  settings <- matrix(as.double(unlist(grid[columns$name], use.names = FALSE)), nrow(grid))
  strength <- if (is.null(grid[["dependence"]])) rep(1, nrow(grid)) else as.double(grid[["dependence"]])

  batches <- lapply(batch_rows(book, strength), function(rows) {
    list(rows = rows, settings = settings[rows, , drop = FALSE], strength = strength[rows[1L]])
  })
  known <- !is.na(levels)
  proved <- if (any(strength != 1, na.rm = TRUE)) proved_strength(book) else 0
  results <- run_batches(
    batches, run_batch, book = book, columns = columns, levels = levels[known], of = of, proved = proved,
    principle = premium
  )

  figures <- array(NA_real_, c(length(scenario_figures), length(levels), nrow(grid)))
  error <- doubt <- rep(NA_character_, nrow(grid))
  cost <- rep(NA_real_, nrow(grid))
  for (k in seq_along(batches)) {
    cost[batches[[k]]$rows] <- results[[k]]$cost
    figures[, known, batches[[k]]$rows] <- results[[k]]$figures
    error[batches[[k]]$rows] <- results[[k]]$error
    doubt[batches[[k]]$rows] <- results[[k]]$doubt
  }
  doubtful <- which(!is.na(doubt) & is.na(error))
  if (length(doubtful)) {
    warn_cedant("Scenarios with a warning: ", enumerate(doubtful), ". The first: ", doubt[doubtful[1L]])
  }

  added <- lapply(seq_along(scenario_figures), function(i) as.vector(t(matrix(figures[i, , ], length(levels)))))
  table <- new_table(c(
    lapply(grid, rep.int, length(levels)), list(conf.level = rep(levels, each = nrow(grid))),
    stats::setNames(added, scenario_figures), list(error = rep.int(error, length(levels))),
    if (!is.null(premium)) list(premium = rep.int(cost, length(levels)))
  ))
  structure(table, class = c("cedant_what_if", "data.frame"))
}

scenario_figures <- c("mean", "var", "tvar", "default_probability")
treaty_fields <- c("deductible", "limit", "share")

#' The terms that the grid's treaty columns set, as `locate_terms()` gives them
#' @param book A book.
#' @param grid Anything.
#' @noRd
grid_columns <- function(book, grid) {
  if (!is.data.frame(grid)) stop_argument("grid", grid, "a data frame", "Make one with expand.grid().")
  check_distinct(names(grid), "column")
  for (name in names(grid)) {
    if (length(check_numeric(grid[[name]], paste0("grid$", name))) != nrow(grid)) {
      stop_argument(paste0("grid$", name), grid[[name]], "a plain column")
    }
  }
  locate_terms(book, setdiff(names(grid), "dependence"), "`grid` has the column")
}

#' Rows of one strength together, in batches small enough for progress and for workers to share
#' @param book A book.
#' @param strength Double vector.
#' @noRd
batch_rows <- function(book, strength) {
  size <- max(1, min(2000 %/% length(risk_names(book)), ceiling(length(strength) / 16)))
  groups <- split(seq_along(strength), match(strength, strength))
  unlist(lapply(unname(groups), function(rows) {
    if (length(rows) <= size) list(rows) else unname(split(rows, (seq_along(rows) - 1L) %/% size))
  }), recursive = FALSE)
}

#' The factor up to which the dependence is known to be admissible
#' @param book A book.
#' @noRd
proved_strength <- function(book) max(admissibility(book)$max_scale, isTRUE(book$verified))

#' Run the batches on the user's future plan, if there is one
#' @param batches List.
#' @param run Function of one batch.
#' @param ... For `run`.
#' @noRd
run_batches <- function(batches, run, ...) {
  has_plan <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
  # Each round of futures must end before the progress can move, so rounds are few and, unwatched, just one.
  per_round <- if (!has_plan) 1 else if (is_watched()) max(future::nbrOfWorkers(), length(batches) / 10) else Inf
  progress <- start_progress(length(batches))
  on.exit(progress(NULL))
  results <- vector("list", length(batches))
  for (round in split(seq_along(batches), (seq_along(batches) - 1L) %/% ceiling(per_round))) {
    results[round] <- if (has_plan) {
      future.apply::future_lapply(batches[round], on_worker, run, wanted_options(), ..., future.packages = "cedant")
    } else {
      lapply(batches[round], run, ...)
    }
    progress(max(round))
  }
  results
}

#' @param batch Anything.
#' @param run Function of a batch.
#' @param wanted List from `wanted_options()`, which a worker does not inherit.
#' @param ... For `run`.
#' @noRd
on_worker <- function(batch, run, wanted, ...) {
  old <- options(wanted)
  on.exit(options(old))
  run(batch, ...)
}
