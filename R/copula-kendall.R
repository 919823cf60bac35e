# Kendall's tau under a copula when risks have atoms. As in cor(), it is tau-b: P(concordant) - P(discordant) of two
# years, over the root of the product of each risk's P(no tie).

#' A risk's ranks from 0 to 1, cut into cells: one for each large atom, and many for what lies between those
#'
#' Ties within a cell that is no atom are not real, and cost the square of its width. So there is a `coarse` and a
#' `fine` set of edges, for Richardson's rule. They crowd towards the ends, where a copula's density has its peaks.
#' @param atoms List: their `mass`, and the probability `below` each.
#' @param width Number from `conditional_width()`.
#' @noRd
rank_cells <- function(atoms, width) {
  is_large <- atoms$mass >= 1e-3 * (1 - max(atoms$mass, 0))
  starts <- c(0, (atoms$below + atoms$mass)[is_large])
  lengths <- pmax(c(atoms$below[is_large], 1) - starts, 0)
  share <- lengths / max(1 - max(atoms$mass, 0), 1e-300)
  counts <- ceiling(min(32 / width, 120) * sqrt(pmin(share, 1)) * (share > 1e-9))
  edges <- function(times) {
    inner <- lapply(seq_along(starts), function(k) {
      starts[k] + lengths[k] * sinpi(seq(0, 0.5, length.out = times * counts[k] + 1L))^2
    })
    pmin(cummax(c(unlist(inner), 1)), 1)
  }
  untied <- if (max(atoms$mass, 0) < 1) 1 - sum(atoms$mass^2) else 0
  c(atoms[c("below", "mass")], list(coarse = edges(1L), fine = edges(2L), untied = untied))
}

#' @param cells List of lists from `rank_cells()`.
#' @param kinds Integer matrix with two columns: each pair's elements of that.
#' @param pair List from `pair_copula()`.
#' @param rule List: its regimes.
#' @noRd
taus_with_ties <- function(cells, kinds, pair, rule) {
  for_each_pair(kinds, function(i, j) {
    at <- function(fineness) {
      given <- function(risk, edges) survival_given_factor(pair, risk, 1 - edges, rule, edges)
      concordance(given(1L, cells[[i]][[fineness]]) %*% (rule$weights * t(given(2L, cells[[j]][[fineness]]))))
    }
    (4 * at("fine") - at("coarse")) / 3 / sqrt(cells[[i]]$untied * cells[[j]]$untied)
  })
}

#' P(concordant) - P(discordant) of two draws from a table
#' @param tails Matrix: P(both ranks are higher) at each pair of the cells' edges.
#' @noRd
concordance <- function(tails) {
  rows <- nrow(tails)
  columns <- ncol(tails)
  past_both <- tails[-1L, -1L, drop = FALSE]
  past_row <- tails[-1L, -columns, drop = FALSE]
  mass <- tails[-rows, -columns] - tails[-rows, -1L] - past_row + past_both
  2 * sum(mass * (past_both - (tails[-1L, 1L] - past_row)))
}

#' Of comonotonic or countermonotonic risks, whose years are all in order unless one of the two ties
#' @param x,y Lists from `rank_cells()`.
#' @param sign 1 or -1.
#' @noRd
extreme_tau <- function(x, y, sign) {
  if (sign < 0) y[c("below", "mass")] <- list(rev(1 - y$below - y$mass), rev(y$mass))
  edges <- sort(c(x$below, x$below + x$mass, y$below, y$below + y$mass))
  middles <- edges[-1L] - diff(edges) / 2
  in_atom <- function(z) middles < c(-Inf, z$below + z$mass)[1L + findInterval(middles, cummax(z$below))]
  both_tied <- sum(diff(edges)[in_atom(x) & in_atom(y)]^2)
  sign * (x$untied + y$untied - 1 + both_tied) / sqrt(x$untied * y$untied)
}
