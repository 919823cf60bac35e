on_path <- function(path, what, a, b) {
  with_simd(path, .Call(C_simd_loop, list(what = what, a = as.double(a), b = as.double(b))))
}

as_complex <- function(parts) complex(real = head(parts, length(parts) / 2), imaginary = tail(parts, length(parts) / 2))

relative_norm <- function(got, want) sqrt(sum(Mod(got - want)^2) / sum(Mod(want)^2))

# Between them, these take every radix on every path, and blocks both within and beyond the cache.
fft_sizes <- c(2^(6:13), 3 * 2^(7:11), 2^16)

test_that("every path convolves as the definition does, at lengths around the tiles' edges", {
  set.seed(1)
  for (lengths in list(c(1, 1), c(3, 70), c(7, 7), c(31, 33), c(64, 65), c(129, 200), c(1100, 40))) {
    a <- rnorm(lengths[1])
    b <- rnorm(lengths[2])
    want <- as.vector(tapply(outer(a, b), outer(seq_along(a), seq_along(b), "+"), sum))
    for (path in simd_paths) expect_equal(on_path(path, "convolve", a, b), want, tolerance = 1e-13)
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

test_that("a spectrum is the polynomial at one root of each conjugate pair of z^size = -1", {
  set.seed(2)
  for (size in fft_sizes) {
    x <- rnorm(size - 3)
    # The value at exp(i pi (2 j + 1) / size) is element j + 1.
    values <- fft(c(x, 0, 0, 0) * exp(1i * pi * (seq_len(size) - 1) / size), inverse = TRUE)
    for (path in simd_paths) {
      roots <- as_complex(on_path(path, "spectrum", c(0, 1), numeric(size)))
      power <- round(Arg(roots) / pi * size)
      expect_identical(sort(abs(power)), seq(1, size, by = 2))
      expect_lt(relative_norm(roots, complex(real = cospi(power / size), imaginary = sinpi(power / size))), 4e-16)
      got <- as_complex(on_path(path, "spectrum", x, numeric(size)))
      expect_lt(relative_norm(got, values[(power %% (2 * size) + 1) / 2]), 1e-13)
    }
  }
})

test_that("products and correlations wrap round with a minus sign, and lose only a few units of rounding", {
  set.seed(3)
  for (size in fft_sizes) {
    # Whole numbers, so that the sums in R are exact.
    a <- sample(-1000:1000, size, TRUE)
    lags <- c(0, sample(size - 2, 10), size - 1)
    b <- replace(numeric(size), lags + 1, sample(1000, 12))
    around <- c(-a, a, -a)
    moved <- function(by) vapply(by, function(lag) around[size + lag + seq_len(size)], a)
    product <- moved(-lags) %*% b[lags + 1]
    correlation <- moved(lags) %*% b[lags + 1]
    for (path in simd_paths) {
      expect_lt(relative_norm(on_path(path, "product", a, b), product), 8e-16)
      expect_lt(relative_norm(on_path(path, "correlation", a, b), correlation), 8e-16)
    }
  }
})

test_that("the size is the least power of two, or from 384 three times one, that holds the terms", {
  size_for <- function(n) length(on_path("", "spectrum", numeric(), numeric(n)))
  expect_identical(
    vapply(c(0, 64, 65, 129, 257, 384, 385, 513, 769), size_for, 0), c(64, 64, 128, 256, 384, 384, 512, 768, 1024)
  )
  expect_identical(on_path("", "spectrum", numeric(), numeric()), numeric(64))
})

test_that("a convolution through the FFT does not wrap round, even when it fills its size", {
  set.seed(4)
  for (lengths in list(c(256, 257), c(257, 257), c(384, 385), c(3000, 700))) {
    a <- sample(0:1000, lengths[1], TRUE)
    b <- sample(0:1000, lengths[2], TRUE)
    zeros <- numeric(length(b) - 1)
    want <- tail(as.vector(stats::filter(c(zeros, a, zeros), b, sides = 1)), sum(lengths) - 1)
    for (path in simd_paths) {
      error <- relative_norm(on_path(path, "convolve_fft", a, b), want)
      expect_lt(error, 8e-16)
      expect_gt(error, 0) # the direct sums would be exact
    }
  }
})

test_that("every path evaluates a polynomial at any number of complex points", {
  set.seed(5)
  for (n in c(1, 7, 32, 77)) {
    z <- complex(modulus = runif(n), argument = runif(n, -pi, pi))
    for (coefs in list(numeric(), 2, rnorm(2), rnorm(30))) {
      want <- vapply(z, function(at) sum(coefs * at^(seq_along(coefs) - 1)), 0i)
      for (path in simd_paths) {
        got <- on_path(path, "polynomial", c(Re(z), Im(z)), coefs)
        expect_equal(got, c(Re(want), Im(want)), tolerance = 1e-13)
      }
    }
  }
})
