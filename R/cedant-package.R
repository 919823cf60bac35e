#' @keywords internal
#' @useDynLib cedant, .registration = TRUE, .fixes = "C_"
"_PACKAGE"
