# The distributions that as_loss() knows by name.

# For each name, the sets of parameters that it takes.
parametric_forms <- list(
  lognormal = list(c("mean", "cv"), c("mean", "sd")), gamma = list(c("mean", "cv"), c("mean", "sd")),
  weibull = list(c("mean", "cv"), c("mean", "sd")), pareto = list(c("alpha", "threshold")),
  gpd = list(c("shape", "scale"), c("shape", "scale", "threshold"))
)

#' @param name Anything; it must be one of `parametric_forms`.
#' @param given List of parameters.
#' @param upper Number.
#' @return A loss whose `parameters` are the user's, with a `cv` for any `sd`, and whose `shape`, `scale` and
#'   `threshold` are as src/law/family.h describes them.
#' @noRd
new_parametric <- function(name, given, upper) {
  family <- if (length(name) == 1L) names(parametric_forms)[match(tolower(name), names(parametric_forms))]
  if (!length(family) || is.na(family)) {
    must <- paste("one of", toString(dQuote(names(parametric_forms), FALSE)))
    stop_argument("x", name, must, "For another distribution, give its cdf, as in as_loss(pbeta, 2, 5).")
  }
  check_parameter_names(given, parametric_forms[[family]], paste("The", family, "distribution"))
  parameters <- check_parameters(family, given)
  if (isTRUE(parameters["cv"] == 0)) return(loss_of_amounts(parameters[["mean"]], list(), upper))
  parametric_of(family, parameters, upper)
}

#' @param given List.
#' @param forms List of character vectors: the sets of names that are allowed.
#' @param subject String: what takes them.
#' @noRd
check_parameter_names <- function(given, forms, subject) {
  labels <- fill_names(given, "..")
  for (form in forms) if (length(form) == length(labels) && all(form %in% labels)) return(NULL)
  wanted <- vapply(forms, function(form) paste0("`", form, "`", collapse = " and "), "")
  stop_input(
    subject, " takes ", paste(wanted, collapse = ", or "), " by name, not ",
    if (length(given)) toString(paste0("`", labels, "`")) else "nothing", "."
  )
}

#' @param family String.
#' @param given List with the right names.
#' @noRd
check_parameters <- function(family, given) {
  if (family == "pareto") {
    return(c(alpha = check_number(given$alpha, "alpha", "one number from 0.05 to 1e6", 0.05, 1e6),
             threshold = check_positive(given$threshold, "threshold")))
  }
  if (family == "gpd") {
    return(c(
      shape = check_number(given$shape, "shape", "one number from -20 to 20", -20, 20),
      scale = check_positive(given$scale, "scale"),
      threshold = if (length(given) > 2L) {
        check_number(given$threshold, "threshold", "one finite number, 0 or more")
      } else {
        0
      }
    ))
  }
  mean <- check_positive(given$mean, "mean")
  spread <- setdiff(names(given), "mean")
  cv <- check_number(given[[spread]], spread, "one finite number, 0 or more") / if (spread == "sd") mean else 1
  if (cv > 1e6 || (cv > 0 && cv < 1e-7)) {
    stop_argument(spread, given[[spread]], "such that the CV is 0, or from 1e-7 to 1e6", "Check the units.")
  }
  c(mean = mean, cv = cv)
}

#' @param family String.
#' @param p Named double vector, checked.
#' @param upper Number.
#' @noRd
parametric_of <- function(family, p, upper) {
  shape <- switch(family,
    lognormal = sqrt(log1p(p[["cv"]]^2)), gamma = 1 / p[["cv"]]^2, weibull = weibull_shape(p[["cv"]]),
    pareto = 1 / p[["alpha"]], gpd = p[["shape"]]
  )
  scale <- switch(family,
    lognormal = p[["mean"]] * exp(-shape^2 / 2), gamma = p[["mean"]] / shape,
    weibull = p[["mean"]] * exp(-lgamma(1 + 1 / shape)), pareto = p[["threshold"]] * shape, gpd = p[["scale"]]
  )
  loss <- list(
    version = format_version, family = family, parameters = p, shape = shape, scale = scale,
    threshold = if (family %in% c("pareto", "gpd")) p[["threshold"]] else 0, upper = upper, method = "closed form",
    error = if (upper == Inf) 1e-13 else 1e-11, cut = 0
  )
  class(loss) <- c("cedant_parametric", "cedant_loss")
  loss
}

#' The k with gamma(1 + 2 / k) / gamma(1 + 1 / k)^2 = 1 + cv^2, by Newton's method on the logs of 1 / k and both sides
#' @param cv Number.
#' @noRd
weibull_shape <- function(cv) {
  target <- log1p(cv^2)
  a <- sqrt(6 * target) / pi
  # The two gamma functions cancel for a small CV, where the start of their series is exact.
  if (a < 1e-4) return(1 / (a + 0.7307629694 * a^2 + 0.1838 * a^3))
  for (step in 1:50) {
    value <- lgamma(1 + 2 * a) - 2 * lgamma(1 + a)
    move <- log(target / value) * value / (2 * a * (digamma(1 + 2 * a) - digamma(1 + a)))
    a <- a * exp(move)
    if (abs(move) < 1e-8) break
  }
  1 / a
}

#' @export
loss_heading.cedant_parametric <- function(dist) {
  name <- c(
    lognormal = "Lognormal", gamma = "Gamma", weibull = "Weibull", pareto = "Pareto", gpd = "Generalised Pareto"
  )
  p <- dist$parameters
  paste0(
    name[[dist$family]], " with ", toString(paste(sub("cv", "CV", names(p)), format_exact(p, 6L))),
    if (dist$upper < Inf) paste(", capped at", format_exact(dist$upper))
  )
}

#' @export
rescale.cedant_parametric <- function(dist, factor) {
  p <- dist$parameters
  amounts <- names(p) %in% c("mean", "scale", "threshold")
  p[amounts] <- factor * p[amounts]
  parametric_of(dist$family, check_parameters(dist$family, as.list(p)), factor * dist$upper)
}
