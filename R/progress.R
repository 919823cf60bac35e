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

work_clock <- new.env(parent = emptyenv())

#' Called by the C code each time it looks for an interrupt, and with 0 at its end; shows the time after two seconds
#' @param polls Integer: how many times this computation has called.
#' @param show `TRUE` or `FALSE`.
#' @param delay Number of seconds.
#' @noRd
show_work <- function(polls, show = is_watched(), delay = 2) {
  if (!show) return(invisible())
  now <- proc.time()[["elapsed"]]
  if (polls == 1L) work_clock$start <- now
  seconds <- if (polls > 0L && now - work_clock$start >= delay) floor(now - work_clock$start)
  if (!identical(seconds, work_clock$shown)) {
    text <- if (length(seconds)) paste("Computing:", seconds, "s") else ""
    cat("\r", formatC(text, width = -20L), "\r", sep = "", file = stderr())
  }
  work_clock$shown <- seconds
  invisible()
}
