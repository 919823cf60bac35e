# A book of exponential risks, with so many in each portfolio.
book_of_sizes <- function(sizes, dependence = independence(), risk = mixerlang(1, rate = 1)) {
  book(lapply(sizes, function(size) portfolio(rep(list(risk), size))), dependence = dependence)
}

# The correlation matrix that a book's Gaussian or t copula stands for.
implied_matrix <- function(b) {
  if (!is.null(b$copula$root)) return(tcrossprod(b$copula$root))
  owner <- risk_owners(b$portfolios)
  x <- tcrossprod(b$copula$loadings) * ifelse(outer(owner, owner, "=="), 1, b$copula$between)
  diag(x) <- 1
  x
}

# Has no one factor, nor one for each portfolio.
full_matrix <- matrix(c(1, 0.5, 0.1, -0.2, 0.5, 1, 0.4, 0.3, 0.1, 0.4, 1, 0.6, -0.2, 0.3, 0.6, 1), 4)

# Kendall's tau-b of the columns, from each row against the next two; cor() takes all pairs of rows, which is slow.
paired_taus <- function(years) {
  years <- as.matrix(years)
  stats::cov2cor(crossprod(sign(rbind(diff(years), diff(years, 2)))))
}
