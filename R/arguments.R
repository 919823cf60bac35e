# Checks shared by the constructors and measures. Each returns the value in the type that the C code takes.

# Every stored object has this as its first element, `version`. Format 2 added kinds of object, and
# elements that are read as absent in format 1; a change to an element would need a migration in `check_object()`.
format_version <- 2L

#' One number in a range
#' @param x Anything.
#' @param name String: the argument.
#' @param must String: the range in words.
#' @param lower,upper Numbers: the range, ends included.
#' @param remedy String or `NULL`: a further sentence for the message.
#' @noRd
check_number <- function(x, name, must, lower = 0, upper = .Machine$double.xmax, remedy = NULL) {
  ok <- is.numeric(x) && length(x) == 1L && !is.na(x) && x >= lower && x <= upper
  if (!ok) stop_argument(name, x, must, remedy)
  as.double(x)
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_positive <- function(x, name) {
  is_usual <- is.numeric(x) && length(x) == 1L && is.finite(x) && x > 1e-300
  if (is_usual) as.double(x) else check_number(x, name, "one finite number above 0", .Machine$double.xmin)
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_count <- function(x, name) {
  must <- "one whole number, 0 or more"
  if (check_number(x, name, must) != trunc(x)) stop_argument(name, x, must)
  as.double(x)
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_flag <- function(x, name) {
  if (!is.logical(x) || length(x) != 1L || is.na(x)) stop_argument(name, x, "TRUE or FALSE")
  x
}

#' A numeric vector, in which `NA` is allowed
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_numeric <- function(x, name) {
  if (!is.numeric(x) && !(is.logical(x) && all(is.na(x)))) {
    stop_argument(name, x, "numeric", if (is.factor(x)) "Convert it with as.numeric(as.character(x)).")
  }
  as.double(x)
}

#' Probabilities, among which `NA` is allowed
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_levels <- function(x, name = "conf.level") {
  x <- check_numeric(x, name)
  if (any(x < 0 | x > 1, na.rm = TRUE)) {
    bad <- x[which(x < 0 | x > 1)[1L]]
    remedy <- if (bad > 1 && bad <= 100) paste0("For ", describe(bad), "%, write ", describe(bad / 100), ".")
    stop_argument(name, bad, "between 0 and 1", remedy)
  }
  x
}

#' One of a few strings, as `match.arg()` takes it, but quicker and with a classed error
#' @param x Anything.
#' @param name String: the argument.
#' @param choices Character vector; the first is the default.
#' @noRd
check_choice <- function(x, name, choices) {
  if (is.character(x)) {
    at <- if (length(x) == 1L) pmatch(x, choices) else if (identical(x, choices)) 1L else NA
    if (!is.na(at)) return(choices[[at]])
  }
  stop_argument(name, x, paste0("one of ", toString(dQuote(choices, FALSE))))
}

#' An object of one of the package's classes, in a format that this version reads
#' @param x Anything.
#' @param name String: the argument.
#' @param class String: the class.
#' @param must String: the class in words.
#' @param remedy String or `NULL`: a further sentence for the message.
#' @noRd
check_object <- function(x, name, class, must, remedy = NULL) {
  if (.Call(C_is_current, x, class)) return(x)
  if (!is.list(x) || !inherits(x, class)) stop_argument(name, x, must, remedy)
  stop_input(
    "`", name, "` has the format version ", describe(.subset2(x, "version")), ", and this cedant reads 1 to ",
    format_version, ". Update cedant if a later one saved it; otherwise build the object again."
  )
}

#' Refuse what a method's `...` would otherwise swallow
#' @param ... Anything; there must be nothing.
#' @noRd
check_no_dots <- function(...) {
  if (...length()) {
    given <- as.list(substitute(list(...)))[-1L]
    labels <- vapply(given, function(value) deparse(value, nlines = 1L), "")
    named <- nzchar(names(given))
    labels[named] <- paste(names(given)[named], "=", labels[named])
    stop_input("Unknown argument: ", enumerate(labels), ". Check its spelling against the help page.")
  }
}

#' @param x Vector.
#' @noRd
duplicates <- function(x) x[duplicated(x)]
