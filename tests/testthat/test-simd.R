test_that("every path convolves as the definition does, at lengths around the tiles' edges", {
  set.seed(1)
  for (lengths in list(c(1, 1), c(3, 70), c(7, 7), c(31, 33), c(64, 65), c(129, 200), c(1100, 40))) {
    a <- rnorm(lengths[1])
    b <- rnorm(lengths[2])
    want <- as.vector(tapply(outer(a, b), outer(seq_along(a), seq_along(b), "+"), sum))
    for (path in simd_paths) expect_equal(with_simd(path, .Call(C_convolve, a, b, 1L)), want, tolerance = 1e-13)
  }
})

test_that("the widest path that the CPU has is taken, unless a narrower one is asked for", {
  expect_identical(with_simd("portable", .Call(C_simd_path)), "portable")
  expect_identical(with_simd("portable", .Call(C_peak, 10L)), 12 * 2 * 10)
  skip_if_not(R.version$arch == "x86_64" && file.exists("/proc/cpuinfo") && !nzchar(Sys.getenv("VALGRIND_OPTS")))
  flags <- strsplit(grep("^flags", readLines("/proc/cpuinfo"), value = TRUE)[1], " ")[[1]]
  has <- c(TRUE, all(c("avx2", "fma") %in% flags), all(c("avx512f", "avx512vl") %in% flags))
  expect_identical(with_simd("", .Call(C_simd_path)), simd_paths[sum(has)])
  expect_identical(with_simd("avx2", .Call(C_simd_path)), simd_paths[sum(has[1:2])])
})
