# What a user can get out of a stored object, as plain numbers. tools/fixtures.R records it for each format version.
stored_results <- function(x) {
  risk <- mixerlang(1, 1)
  if (inherits(x, "cedant_distortion")) x <- price(risk, x)
  if (inherits(x, "cedant_excess_of_loss")) x <- portfolio(claims(risk, lambda = 2), treaty = x)
  if (inherits(x, "cedant_treaty")) x <- portfolio(risk, treaty = x)
  if (inherits(x, "cedant_portfolio")) x <- book(x)
  fitted <- if (any(startsWith(class(x), "cedant_fit_"))) c(coef(x), logLik(x))
  if (inherits(x, "cedant_dependence")) {
    risks <- if (is.null(x[["margins"]])) list(Fire = risk, Storm = risk, Motor = risk) else x$margins
    x <- book(portfolio(risks, treaty = stop_loss(2)), dependence = x)
  }
  values <- if (inherits(x, "cedant_book")) {
    c(default_risk(x)[-2], correlation(x))
  } else if (inherits(x, "cedant_loss")) {
    c(moments(x), TVaR(x), ploss(0:3, x))
  } else if (inherits(x, "cedant_loss_summary")) {
    c(x$moments, x$measures)
  } else {
    Filter(is.numeric, as.data.frame(x))
  }
  unname(c(fitted, unlist(values)))
}

# What a loss's own table or series gives, with nothing computed again.
table_results <- function(x) {
  levels <- c(0.5, 0.9, 0.999)
  c(evaluate(x, "quantile", levels), evaluate(x, "tvar", levels), evaluate(x, "probability", c(1, 3, 10)))
}
