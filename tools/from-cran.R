# Installs the packages named from CRAN, into the user's own library if the first one is read-only.
library_path <- .libPaths()[1L]
if (file.access(library_path, 2L) != 0L) {
  library_path <- Sys.getenv("R_LIBS_USER")
  dir.create(library_path, showWarnings = FALSE, recursive = TRUE)
}
if ("@CRAN@" %in% getOption("repos")) chooseCRANmirror(graphics = FALSE, ind = 1L)
install.packages(commandArgs(TRUE), lib = library_path, Ncpus = 2L)
