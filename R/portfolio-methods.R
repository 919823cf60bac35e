# A portfolio serves wherever a book is taken: these are the book's own methods, which take either.

#' @rawNamespace S3method(VaR, cedant_portfolio, VaR.cedant_book)
#' @rawNamespace S3method(TVaR, cedant_portfolio, TVaR.cedant_book)
#' @rawNamespace S3method(actuar::VaR, cedant_portfolio, VaR.cedant_book)
#' @rawNamespace S3method(actuar::CTE, cedant_portfolio, TVaR.cedant_book)
#' @rawNamespace S3method(as.data.frame, cedant_portfolio, as.data.frame.cedant_book)
#' @rawNamespace S3method(mean, cedant_portfolio, mean.cedant_book)
#' @rawNamespace S3method(plot, cedant_portfolio, plot.cedant_book)
#' @rawNamespace S3method(quantile, cedant_portfolio, quantile.cedant_book)
#' @rawNamespace S3method(simulate, cedant_portfolio, simulate.cedant_book)
#' @rawNamespace S3method(summary, cedant_portfolio, summary.cedant_book)
#' @rawNamespace S3method(update, cedant_portfolio, update.cedant_book)
NULL
