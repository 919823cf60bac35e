# What a plot drew, from the device's display list: the arguments of each call to a routine such as "C_title".
drawn_by <- function(expr, routine) {
  on_null_device({
    grDevices::dev.control("enable")
    force(expr)
    calls <- lapply(grDevices::recordPlot()[[1L]], function(entry) as.list(entry[[2L]]))
    lapply(Filter(function(call) is.list(call[[1L]]) && identical(call[[1L]]$name, routine), calls), `[`, -1L)
  })
}

drawn_titles <- function(expr) unlist(lapply(drawn_by(expr, "C_title"), `[`, 1:4), use.names = FALSE)

drawn_text <- function(expr) unlist(lapply(drawn_by(expr, "C_text"), `[[`, 2L), use.names = FALSE)

# The lines, as plot.xy() passes them on.
drawn_lines <- function(expr) {
  lines <- Filter(function(call) call[[2L]] == "l", drawn_by(expr, "C_plotXY"))
  lapply(lines, function(call) {
    list(x = call[[1L]]$x, y = call[[1L]]$y, lty = call[[4L]], col = call[[5L]], lwd = call[[8L]])
  })
}
