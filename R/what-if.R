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
#'     `stop_loss(0)`;
#'   * `dependence`: a factor on every Sarmanov alpha or loading, or on every Kendall's tau of a copula. 0 is
#'     independence, except that a t copula keeps its tail dependence.
#' @return `grid`, with each row once for each level, ordered by level, and with these columns added: `conf.level`; the
#'   total's `mean`, `var` (VaR) and `tvar`; the `default_probability` with the TVaR as capital; and `error`, which is
#'   `NA` unless the scenario failed. The data frame has the extra class `cedant_what_if`, for
#'   [plot()][plot.cedant_what_if].
#' @examples
#' b <- example_book()
#' what_if(b, expand.grid(A.deductible = c(30, 40, 50), B.limit = c(20, Inf)))
#' what_if(b, data.frame(dependence = c(0, 0.4, 0.8)), conf.level = 0.995)
#' @export
what_if <- function(book, grid, conf.level = 0.99, of = "ceded") {
  book <- check_book(book)
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  columns <- grid_columns(book, grid)
  settings <- matrix(as.double(unlist(grid[columns$name], use.names = FALSE)), nrow(grid))
  strength <- if (is.null(grid[["dependence"]])) rep(1, nrow(grid)) else as.double(grid[["dependence"]])

  batches <- lapply(batch_rows(book, strength), function(rows) {
    list(rows = rows, settings = settings[rows, , drop = FALSE], strength = strength[rows[1L]])
  })
  known <- !is.na(levels)
  proved <- if (any(strength != 1, na.rm = TRUE)) proved_strength(book) else 0
  results <- run_batches(
    batches, book = book, columns = columns, levels = levels[known], of = of, proved = proved,
    wanted = wanted_options()
  )

  figures <- array(NA_real_, c(length(scenario_figures), length(levels), nrow(grid)))
  error <- doubt <- rep(NA_character_, nrow(grid))
  for (k in seq_along(batches)) {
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
    stats::setNames(added, scenario_figures), list(error = rep.int(error, length(levels)))
  ))
  structure(table, class = c("cedant_what_if", "data.frame"))
}

scenario_figures <- c("mean", "var", "tvar", "default_probability")
treaty_fields <- c("deductible", "limit", "share")

#' Which portfolio and which of `treaty_fields` each of the grid's treaty columns sets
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
  name <- setdiff(names(grid), "dependence")
  units <- names(book$portfolios)
  owner <- sub("\\.[^.]*$", "", name)
  # data.frame() rewrites a name such as "Motor hull.limit".
  portfolio <- ifelse(owner %in% units, match(owner, units), match(owner, make.names(units)))
  field <- match(substring(name, nchar(owner) + 2L), treaty_fields)
  unknown <- is.na(portfolio) | is.na(field) | (!owner %in% units & owner %in% duplicates(make.names(units)))
  if (any(unknown)) {
    stop_input(
      "`grid` has the column ", describe(name[unknown][1L]), ". Name a column \"dependence\", or by a portfolio (",
      enumerate(units), ") and .deductible, .limit or .share, as in \"", units[1L], ".deductible\"."
    )
  }
  check_distinct(sprintf("%s.%s", units[portfolio], treaty_fields[field]), "column")
  for (j in unique(portfolio)) {
    if (length(book$portfolios[[j]]$treaty$share) > 1L) {
      stop_input(
        "`grid` changes the treaty of ", units[j], ", which has several layers, and does not say which. ",
        "Loop over update(book, treaties = ) instead."
      )
    }
  }
  list(name = name, portfolio = as.integer(portfolio), field = field)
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
#' @param ... For `run_batch()`.
#' @noRd
run_batches <- function(batches, ...) {
  has_plan <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
  # Each round of futures must end before the progress can move, so rounds are few and, unwatched, just one.
  per_round <- if (!has_plan) 1 else if (is_watched()) max(future::nbrOfWorkers(), length(batches) / 10) else Inf
  progress <- start_progress(length(batches))
  on.exit(progress(NULL))
  results <- vector("list", length(batches))
  for (round in split(seq_along(batches), (seq_along(batches) - 1L) %/% ceiling(per_round))) {
    results[round] <- if (has_plan) {
      future.apply::future_lapply(batches[round], run_batch, ..., future.packages = "cedant")
    } else {
      lapply(batches[round], run_batch, ...)
    }
    progress(max(round))
  }
  results
}
