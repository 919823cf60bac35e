# Correlation matrices: reading them as people keep them, and finding the factors behind them.

# Two correlations that differ by less than this are the same but for rounding.
same_correlation <- 1e-10

#' A symmetric matrix with a diagonal of 1, named alike on both sides or not at all
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
read_correlations <- function(x, name) {
  x <- square_matrix(x, name)
  # A diagonal of zeros or blanks, or matrix(0.2, n, n), is plain enough; any other would be variances.
  own <- diag(x)
  if (any(abs(own - 1) > 1e-8 & own != 0, na.rm = TRUE) && !isTRUE(all(x == own[1L]))) {
    remedy <- "Turn covariances into correlations with cov2cor(), and divide percentages by 100."
    stop_argument(paste0("diag(", name, ")"), unname(own), "1", remedy)
  }
  diag(x) <- 1
  x <- complete_triangle(x)
  check_cells(x, name)
  pmax(pmin((x + t(x)) / 2, 1), -1)
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
square_matrix <- function(x, name) {
  if (is.data.frame(x)) x <- matrix_of_frame(x, name) else if (isS4(x)) x <- as.matrix(x)
  if (!is.matrix(x) || !is.numeric(x) || nrow(x) != ncol(x) || !length(x)) {
    stop_argument(name, x, "a square numeric matrix of correlations")
  }
  align_matrix(matrix(as.double(x), nrow(x), dimnames = unname(dimnames(x))), name)
}

#' A data frame's numbers, named by its first column if that is text
#' @param x Data frame.
#' @param name String: the argument.
#' @noRd
matrix_of_frame <- function(x, name) {
  x <- as.data.frame(x)
  rows <- if (is.character(attr(x, "row.names"))) row.names(x)
  if (ncol(x) == nrow(x) + 1L && (is.character(x[[1L]]) || is.factor(x[[1L]]))) {
    rows <- trimws(as.character(x[[1L]]))
    x <- x[-1L]
  }
  faulty <- which(!vapply(x, function(column) is.numeric(column) || all(is.na(column)), NA))
  if (length(faulty)) {
    stop_argument(paste0(name, "$", names(x)[faulty[1L]]), x[[faulty[1L]]], "numeric", "Leave empty cells as NA.")
  }
  columns <- names(x)
  if (identical(columns, paste0("V", seq_along(x)))) columns <- NULL # as.data.frame() made these up
  # read.csv() rewrites a header such as "Motor hull".
  if (length(rows) && length(columns) && all(columns %in% make.names(rows))) {
    columns <- rows[match(columns, make.names(rows))]
  }
  matrix(as.double(unlist(x, use.names = FALSE)), nrow(x), ncol(x), dimnames = list(rows, columns))
}

#' Fill blank cells from their mirror images, and likewise a triangle that is all blank or 0
#' @param x Square double matrix.
#' @noRd
complete_triangle <- function(x) {
  mirror <- t(x)
  blank <- is.na(x)
  for (side in list(upper.tri(x), lower.tri(x))) {
    if (all(x[side] == 0, na.rm = TRUE) && !anyNA(mirror[side])) {
      blank <- side
      break
    }
  }
  replace(x, blank, mirror[blank])
}

#' Refuse a cell that is missing, is no correlation, or differs from its mirror image
#' @param x Square double matrix.
#' @param name String: the argument.
#' @noRd
check_cells <- function(x, name) {
  cell <- function(at) {
    labels <- if (is.null(colnames(x))) at else encodeString(colnames(x)[at], quote = "\"")
    paste0("[", labels[1L], ", ", labels[2L], "] is ", describe(x[at[1L], at[2L]]))
  }
  faulty <- which(is.na(x) | abs(x) > 1 + 1e-8, arr.ind = TRUE)
  if (length(faulty)) {
    stop_input(
      "`", name, "` must have correlations from -1 to 1, but ", cell(faulty[1L, ]), ". ",
      if (anyNA(x[faulty[1L, , drop = FALSE]])) "Fill it in, with 0 for none." else "Divide percentages by 100."
    )
  }
  faulty <- which(abs(x - t(x)) > 1e-8, arr.ind = TRUE)
  if (length(faulty)) {
    stop_input(
      "`", name, "` must be symmetric, but ", cell(faulty[1L, ]), " and ", cell(faulty[1L, 2:1]), ". ",
      "Fill both triangles alike, or leave one empty."
    )
  }
}

#' @param x Symmetric matrix.
#' @noRd
least_eigenvalue <- function(x) min(eigen(x, symmetric = TRUE, only.values = TRUE)$values)

#' @param x Symmetric matrix with a diagonal of 1.
#' @param what String: the matrix in words.
#' @noRd
check_semidefinite <- function(x, what) {
  least <- if (is.null(one_factor(x))) least_eigenvalue(x) else 0
  if (least < -1e-8) {
    stop_input(
      what, " is not positive semi-definite, so no risks can have these correlations together: its least eigenvalue ",
      "is ", format(least, digits = 3L), ". Multiply the correlations between different risks by ",
      format_scale(1 / (1 - least)), ", or take the nearest valid matrix from Matrix::nearPD(x, corr = TRUE)$mat."
    )
  }
  x
}

#' A matrix of risks by the rank, the largest direction first, whose `tcrossprod()` is `x`
#' @param x Positive semi-definite matrix with a diagonal of 1.
#' @noRd
matrix_root <- function(x) {
  spectrum <- eigen(x, symmetric = TRUE)
  kept <- which(spectrum$values > 1e-12 * ncol(x))
  root <- spectrum$vectors[, kept, drop = FALSE] * rep(sqrt(spectrum$values[kept]), each = ncol(x))
  root / sqrt(rowSums(root^2))
}

#' The loadings whose products are the correlations of all pairs, or `NULL` if there are none
#'
#' If there are, the square of p's is r(p, q) r(p, k) / r(q, k) for any two others, and the rest follow from its column.
#' @param x Symmetric matrix.
#' @noRd
one_factor <- function(x) {
  diag(x) <- 0
  if (all(abs(x) <= same_correlation^2)) return(double(ncol(x)))
  pair <- arrayInd(which.max(abs(x)), dim(x))
  p <- pair[1L]
  q <- pair[2L]
  k <- which.max(abs(x[, p] * x[, q]))
  square <- if (x[k, p] * x[k, q] == 0) abs(x[p, q]) else x[p, q] * x[k, p] / x[k, q]
  if (square <= 0) return(NULL)
  loadings <- replace(x[, p], p, square) / sqrt(square)
  if (any(abs(loadings) > 1 + same_correlation)) return(NULL)
  is_fixed <- abs(loadings) > 1 - 1e-14
  loadings[is_fixed] <- sign(loadings[is_fixed])
  if (max(abs(x - tcrossprod(loadings))[upper.tri(x)]) <= same_correlation) unname(loadings)
}

#' The `loadings` and `between` of a matrix that has a factor for each portfolio, or `NULL`
#'
#' Two risks have the correlation a(i) a(j) in one portfolio, and `between` times that otherwise. So for i and j in one
#' portfolio and k and l outside it, r(i, k) r(j, l) / (r(i, j) r(k, l)) is `between`, or its square if k and l
#' share one.
#' @param x Symmetric matrix.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
nested_factors <- function(x, owner) {
  diag(x) <- 0
  together <- outer(owner, owner, "==")
  if (all(x[together] == 0) || all(together)) return(NULL)
  if (all(x[!together] == 0)) {
    loadings <- lapply(split(seq_along(owner), owner), function(at) one_factor(x[at, at, drop = FALSE]))
    return(if (all(lengths(loadings))) list(loadings = unlist(loadings, use.names = FALSE), between = 0))
  }
  strongest <- function(among) arrayInd(which.max(abs(x) * among), dim(x))
  inside <- strongest(together)
  is_outside <- owner != owner[inside[1L]]
  outside <- strongest(tcrossprod(is_outside))
  ratio <- x[inside[1L], outside[1L]] * x[inside[2L], outside[2L]] / (x[inside] * x[outside])
  for (between in c(abs(x[strongest(!together)] / x[inside]), ratio, sqrt(abs(ratio)))) {
    loadings <- if (isTRUE(between > 0 && between < 1)) one_factor(x / ifelse(together, 1, between))
    if (!is.null(loadings)) return(list(loadings = loadings, between = between))
  }
  NULL
}
