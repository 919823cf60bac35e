#' @noRd
is_watched <- function() interactive()

#' A function that is told how many steps are done, and `NULL` at the end; it draws a bar once a second has passed
#' @param steps Whole number.
#' @param show `TRUE` or `FALSE`.
#' @param delay Number of seconds.
#' @noRd
start_progress <- function(steps, show = is_watched(), delay = 1) {
  due <- proc.time()[["elapsed"]] + delay
  bar <- NULL
  function(done) {
    if (is.null(done)) {
      if (!is.null(bar)) close(bar)
    } else if (show && proc.time()[["elapsed"]] >= due) {
      if (is.null(bar)) bar <<- utils::txtProgressBar(max = steps, style = 3L, file = stderr())
      utils::setTxtProgressBar(bar, done)
    }
  }
}
