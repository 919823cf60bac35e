# Rscript bench/run.R [part ...], from the package's root. `make bench` runs every part.
source("bench/common.R")

parts <- commandArgs(TRUE)
if (!length(parts)) {
  parts <- c("paper", "large", "real", "convolution", "fft", "tower", "matrix", "desk", "fit", "spliced", "decide")
}
describe_machine()
if (any(parts %in% c("paper", "large", "real", "convolution", "fft", "tower", "matrix"))) show_header()
for (part in parts) source(file.path("bench", paste0(part, ".R")), local = new.env())
