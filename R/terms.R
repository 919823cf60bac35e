# Sarmanov terms are stored flat: `alpha` and `sizes` have an element for each term, and `members` lists their risks
# one term after another. In a dependence, members count into `labels`, or are positions if that is NULL, and `n_risks`
# is the size of the matrix that they came from, or NA. In a book's bracket, they are positions in the book.

max_terms <- 2e6

#' @param alpha Numeric vector.
#' @noRd
terms_of_vector <- function(alpha) {
  if (!all(is.finite(alpha))) stop_argument("alpha", alpha, "finite numbers", "Leave out the terms that are 0.")
  if (length(alpha) && is.null(names(alpha))) {
    stop_argument("alpha", alpha, "named by its risks, as in c(\"X1:X2\" = 0.5), or be a matrix")
  }
  check_term_count(length(alpha))
  pieces <- strsplit(as.character(names(alpha)), ":", fixed = TRUE)
  sizes <- lengths(pieces)
  if (any(sizes < 2L)) {
    stop_input(
      "The term ", describe(names(alpha)[sizes < 2L][1L]), " in `alpha` does not name two or more risks. ",
      "Join their names or positions with colons, as in \"X1:X2\"."
    )
  }
  pieces <- as.character(unlist(pieces))
  labels <- unique(pieces)
  terms <- list(
    labels = labels, n_risks = NA_integer_, sizes = sizes, members = match(pieces, labels), alpha = as.double(alpha)
  )
  sorted_members(terms, terms$members)
  terms
}

#' @param alpha Numeric matrix.
#' @noRd
terms_of_matrix <- function(alpha) {
  if (nrow(alpha) != ncol(alpha)) stop_argument("alpha", alpha, "a square matrix")
  alpha <- align_matrix(alpha, "alpha")
  diag(alpha) <- 0
  check_symmetric(alpha, "alpha")
  pairs <- which(lower.tri(alpha) & alpha != 0, arr.ind = TRUE, useNames = FALSE)
  check_term_count(nrow(pairs))
  list(
    labels = colnames(alpha), n_risks = ncol(alpha), sizes = rep(2L, nrow(pairs)),
    members = as.vector(rbind(pairs[, 2L], pairs[, 1L])), alpha = as.double(alpha[pairs])
  )
}

#' A square matrix with the same names, or none, on its rows and columns, in the same order
#' @param x Square matrix.
#' @param name String: the argument.
#' @noRd
align_matrix <- function(x, name) {
  rows <- check_labels(rownames(x), name)
  columns <- check_labels(colnames(x), name)
  if (!is.null(rows) && !is.null(columns)) {
    if (!setequal(rows, columns)) {
      stop_input(
        "`", name, "` has the row names ", describe(rows), " but the column names ", describe(columns),
        ". Name the same risks on both."
      )
    }
    return(x[columns, , drop = FALSE])
  }
  dimnames(x) <- rep(list(c(rows, columns)), 2L)
  x
}

#' @param x Square numeric matrix.
#' @param name String: the argument.
#' @noRd
check_symmetric <- function(x, name) {
  faulty <- !is.finite(x) | !is.finite(t(x))
  if (!any(faulty)) faulty <- abs(x - t(x)) > 1e-10 * max(abs(x), 0)
  if (any(faulty)) {
    at <- which(faulty, arr.ind = TRUE)[1L, ]
    stop_input(
      "`", name, "` must be finite and symmetric, but [", at[1L], ", ", at[2L], "] is ", describe(x[at[1L], at[2L]]),
      " and [", at[2L], ", ", at[1L], "] is ", describe(x[at[2L], at[1L]]), ". Fill both triangles alike."
    )
  }
}

#' @param n Whole number of terms.
#' @noRd
check_term_count <- function(n) {
  if (n > max_terms) {
    stop_too_large("`alpha` has ", n, " terms, and the limit is 2,000,000. Use sarmanov_regimes() for so many risks.")
  }
}

#' `members` sorted within each term; refuses a risk twice in a term, and a term twice
#' @param terms List: a dependence's terms, for the message.
#' @param members Integer vector.
#' @noRd
sorted_members <- function(terms, members) {
  sorted <- .Call(C_sort_terms, list(sizes = terms$sizes, members = members))
  if (sorted$earlier) {
    both <- term_names(terms, c(sorted$earlier, sorted$faulty))
    stop_input("`alpha` gives one term twice, as ", describe(both[1L]), " and ", describe(both[2L]), ". Keep one.")
  }
  if (sorted$faulty) {
    stop_input(
      "The term ", describe(term_names(terms, sorted$faulty)), " in `alpha` has a risk twice. Name each risk once."
    )
  }
  sorted$members
}

#' @param terms List with `labels`, `sizes` and `members`.
#' @param which Integer vector: the terms to name.
#' @noRd
term_names <- function(terms, which = seq_along(terms$sizes)) {
  ends <- cumsum(terms$sizes)
  labels <- if (is.null(terms$labels)) terms$members else terms$labels[terms$members]
  vapply(which, function(k) paste(labels[ends[k] - terms$sizes[k] + seq_len(terms$sizes[k])], collapse = ":"), "")
}

#' Where the risks that an argument names stand in the book. A name goes before a position.
#' @param labels Character vector of names or positions, or `NULL` if the argument has the book's risks in order.
#' @param size Whole number: how many risks the argument has.
#' @param risks Character vector: the book's risks.
#' @param name String: the argument.
#' @noRd
locate_risks <- function(labels, size, risks, name) {
  if (is.null(labels)) {
    if (!identical(size, length(risks))) {
      stop_input(
        "`", name, "` is for ", size, " risks, but the book has ", length(risks), ". ",
        "Give one entry for each risk, in the book's order, or name them."
      )
    }
    return(seq_along(risks))
  }
  at <- match(labels, risks)
  if (anyNA(at)) {
    at[is.na(at)] <- (match(trimws(labels[is.na(at)]), c(risks, seq_along(risks))) - 1L) %% length(risks) + 1L
  }
  if (anyNA(at)) {
    stop_input(
      "`", name, "` names the risk ", describe(labels[is.na(at)][1L]), ", which is not in the book. ",
      "Use one of ", enumerate(risks), ", or a position from 1 to ", length(risks), "."
    )
  }
  at
}

#' The bracket of independent risks
#' @param kernel String.
#' @param t Number.
#' @noRd
empty_bracket <- function(kernel = "fgm", t = 1) {
  list(kernel = kernel, t = t, sizes = integer(), members = integer(), alpha = double(), prob = 1, loadings = double())
}

#' @param dependence List: a dependence from `sarmanov()`.
#' @param risks Character vector: the book's risks.
#' @noRd
bracket_of_terms <- function(dependence, risks) {
  bracket <- empty_bracket(dependence$kernel, dependence$t)
  at <- locate_risks(dependence$labels, dependence$n_risks, risks, "alpha")
  members <- sorted_members(dependence, at[dependence$members])
  used <- dependence$alpha != 0
  bracket[c("sizes", "members", "alpha")] <- list(
    dependence$sizes[used], members[rep.int(used, dependence$sizes)], dependence$alpha[used]
  )
  bracket
}

#' @param dependence List: a dependence from `sarmanov_regimes()`.
#' @param risks Character vector: the book's risks.
#' @noRd
bracket_of_regimes <- function(dependence, risks) {
  bracket <- empty_bracket(dependence$kernel, dependence$t)
  at <- locate_risks(dependence$labels, ncol(dependence$loadings), risks, "loadings")
  if (anyDuplicated(at)) stop_input("`loadings` has the risk ", risks[duplicates(at)[1L]], " twice. Keep one.")
  used <- dependence$prob > 0
  if (sum(used) > 1L) {
    bracket$prob <- dependence$prob[used]
    bracket$loadings <- matrix(0, sum(used), length(risks))
    bracket$loadings[, at] <- dependence$loadings[used, ]
  }
  bracket
}

#' Multiply every alpha or loading by a factor
#' @param bracket A book's bracket, or a Sarmanov dependence.
#' @param factor Number.
#' @noRd
scale_bracket <- function(bracket, factor) {
  for (part in intersect(c("alpha", "loadings"), names(bracket))) bracket[[part]] <- factor * bracket[[part]]
  bracket
}
