test_that("every path convolves as the definition does, at lengths around the tiles' edges", {
  set.seed(1)
  for (lengths in list(c(1, 1), c(3, 70), c(7, 7), c(31, 33), c(64, 65), c(129, 200), c(1100, 40))) {
    a <- rnorm(lengths[1])
    b <- rnorm(lengths[2])
    want <- as.vector(tapply(outer(a, b), outer(seq_along(a), seq_along(b), "+"), sum))
    for (path in simd_paths) expect_equal(with_simd(path, .Call(C_simd_loop, "convolve", a, b)), want, tolerance = 1e-13)
  }
})

test_that("the widest path that the CPU has is taken, unless a narrower one is asked for", {
  expect_identical(with_simd("portable", .Call(C_simd_path)), "portable")
  skip_if_not(R.version$arch == "x86_64" && file.exists("/proc/cpuinfo") && !nzchar(Sys.getenv("VALGRIND_OPTS")))
  flags <- strsplit(grep("^flags", readLines("/proc/cpuinfo"), value = TRUE)[1], " ")[[1]]
  has <- c(TRUE, all(c("avx2", "fma") %in% flags), all(c("avx512f", "avx512vl") %in% flags))
  expect_identical(with_simd("", .Call(C_simd_path)), simd_paths[sum(has)])
  expect_identical(with_simd("avx2", .Call(C_simd_path)), simd_paths[sum(has[1:2])])
})

test_that("every path multiplies and correlates through spectra as R's fft() does", {
  set.seed(2)
  for (size in 2^(6:13)) {
    a <- rnorm(size)
    b <- rnorm(size - 5)
    twist <- exp(1i * pi * (seq_len(size) - 1) / size)
    back <- function(spectrum) Re(fft(spectrum, inverse = TRUE) / twist) / size
    fa <- fft(a * twist)
    fb <- fft(c(b, numeric(5)) * twist)
    for (path in simd_paths) {
      expect_equal(with_simd(path, .Call(C_simd_loop, "product", a, b)), back(fa * fb), tolerance = 1e-13)
      expect_equal(with_simd(path, .Call(C_simd_loop, "correlation", a, b)), back(fa * Conj(fb)), tolerance = 1e-13)
      expect_equal(
        with_simd(path, .Call(C_simd_loop, "convolve_fft", a, b)), convolve(a, rev(b), type = "open"), tolerance = 1e-12
      )
    }
  }
})

test_that("every path evaluates a polynomial at any number of complex points", {
  set.seed(3)
  for (n in c(1, 7, 32, 77)) {
    z <- complex(modulus = runif(n), argument = runif(n, -pi, pi))
    for (coefs in list(numeric(), 2, rnorm(2), rnorm(30))) {
      want <- vapply(z, function(at) sum(coefs * at^(seq_along(coefs) - 1)), 0i)
      for (path in simd_paths) {
        got <- with_simd(path, .Call(C_simd_loop, "polynomial", c(Re(z), Im(z)), coefs))
        expect_equal(got, c(Re(want), Im(want)), tolerance = 1e-13)
      }
    }
  }
})
