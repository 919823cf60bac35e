# Large books, beside merely drawing 100,000 independent years of their risks. cedant's error is its bound on the cdf;
# the draws' is the standard error of a cdf at 99%.

bound <- function(b) error_bound(ceded(b))$error

thousand <- random_book(1000, two_regimes)
ours <- seconds(function() measures(thousand$book))
theirs <- seconds(function() draw_years(thousand$risks), batches = 1L)
show_row("1,000 risks, 2 regimes", ours, bound(thousand$book), theirs, draw_error, times(theirs / ours), "100x", "500x")

larger <- random_book(10000, two_regimes)$book
larger_time <- seconds(function() measures(larger))
show_row(
  "10,000 risks, over that", larger_time, bound(larger), ours, bound(thousand$book), times(larger_time / ours),
  "<= 20x", "<= 12x"
)

dense <- random_book(200, dense_pairs)
ours <- seconds(function() measures(dense$book))
theirs <- seconds(function() draw_years(dense$risks), batches = 3L)
show_row("200 risks, dense pairs", ours, bound(dense$book), theirs, draw_error, times(theirs / ours), "10x", "50x")
