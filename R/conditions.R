#' Signal one of the package's errors
#' @param class String: the error's own class.
#' @param ... Strings and numbers, pasted into the message.
#' @noRd
stop_cedant <- function(class, ...) {
  stop(errorCondition(paste0(...), class = c(class, "cedant_error")))
}

#' @param ... Strings and numbers, pasted into the message.
#' @noRd
stop_input <- function(...) stop_cedant("cedant_input_error", ...)

#' @param ... Strings and numbers, pasted into the message.
#' @noRd
stop_too_large <- function(...) stop_cedant("cedant_too_large", ...)

#' @param ... Strings and numbers, pasted into the message.
#' @noRd
warn_cedant <- function(...) {
  warning(warningCondition(paste0(...), class = "cedant_warning"))
}

#' @param ... Strings and numbers, pasted into the message.
#' @noRd
inform_cedant <- function(...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c("cedant_message", class(condition))
  message(condition)
}

#' Refuse an argument, naming it, the value it got and what it must be
#' @param name String: the argument.
#' @param value Anything: what it got.
#' @param must String: ends the sentence "`name` must be".
#' @param remedy String or `NULL`: a further sentence.
#' @noRd
stop_argument <- function(name, value, must, remedy = NULL) {
  stop_input("`", name, "` must be ", must, ", not ", describe(value), ".", if (length(remedy)) " ", remedy)
}

#' A value in a few words, for a message
#' @param x Anything.
#' @noRd
describe <- function(x) {
  if (is.null(x)) return("NULL")
  if (is.factor(x)) return("a factor")
  if (is.function(x)) return("a function")
  if (is.object(x) || !is.atomic(x)) return(paste0("an object of class \"", class(x)[1L], "\""))
  if (!length(x)) return(paste("an empty", mode(x), "vector"))
  if (is.matrix(x)) return(paste("a", nrow(x), "by", ncol(x), mode(x), "matrix"))
  first <- x[seq_len(min(length(x), 6L))]
  shown <- if (is.character(x)) encodeString(first, quote = "\"") else vapply(first, format, "", digits = 10L)
  if (length(x) == 1L) shown[[1L]] else paste0("c(", toString(shown), if (length(x) > 6L) ", ...", ")")
}

#' A list of names in a few words, for a message
#' @param names Character vector.
#' @param most Whole number: how many to show.
#' @noRd
enumerate <- function(names, most = 8L) {
  hidden <- length(names) - most
  if (hidden > 0L) paste0(toString(names[seq_len(most)]), " and ", hidden, " more") else toString(names)
}

#' Raised by the C code when an object is not as its constructor left it
#' @param part String: the element at fault.
#' @noRd
stop_damaged <- function(part) {
  stop_input(
    "The object's `", part, "` is missing or not valid; it was probably edited by hand. ",
    "Build the object again with its constructor, or change a book with update()."
  )
}

#' Why the C code gave up, in words
#' @param status String: the name of a `status` of src/base/workspace.h.
#' @noRd
status_reason <- function(status) {
  switch(status,
    too_long = "a series or a lattice would need more than 4,194,304 terms, or shapes above 2e9",
    too_many_offsets = "the limits make more than 16,384 distinct offsets",
    too_much_work = "it would take too many operations",
    out_of_memory = "it would need more memory than is free, or than the limit of 1.5 GB",
    inaccurate = "the result would not be accurate",
    too_rough = "its cdf has more than 3,000,000 jumps and bends, or is too noisy",
    not_for_sampling = paste(
      "a correlation matrix without one factor can have at most 200 risks, and under a t copula needs a `df` of 0.1 or",
      "more"
    ),
    not_for_series = "the series takes only mixed Erlang risks, and no copula"
  )
}

#' Raised by the C code when it gives up
#' @param status String: the name of a `status` of src/base/workspace.h.
#' @noRd
stop_status <- function(status) {
  stop_too_large("This is too large to compute: ", status_reason(status), ". ?cedant lists the limits.")
}

#' Evaluate several steps that may each give the same warning, and let it through once
#' @param expr Expression.
#' @noRd
once_each_warning <- function(expr) {
  seen <- character()
  withCallingHandlers(expr, cedant_warning = function(w) {
    if (conditionMessage(w) %in% seen) invokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(w))
  })
}
