# The paper's example, beside a simulation and beside actuar's discretisation with an FFT. Errors are the largest
# relative ones of TVaR over the seven levels, against values computed in 120-digit arithmetic.

weights <- list(c(0.4, 0.6), c(0.3, 0.7), c(0.5, 0.5), c(0.8, 0.2))
rates <- c(0.12, 0.14, 0.15, 0.16)
alpha <- c(
  "1:2" = 0.6, "1:3" = 0.1, "1:4" = 0.1, "2:3" = 0.1, "2:4" = 0.04, "3:4" = 0.5,
  "1:2:3" = 0.11, "1:2:4" = 0.12, "1:3:4" = 0.1, "2:3:4" = 0.15, "1:2:3:4" = 0.07
)
names(alpha) <- gsub("([1-4])", "X\\1", names(alpha))
paper <- read.csv("inst/extdata/paper.csv")
exact_tvar <- function(case) paper$exact[paper$table == 4.1 & paper$case == case & paper$quantity == "tvar"]

paper_book <- function(dependence) {
  book(
    A = portfolio(X1 = mixerlang(c(0.4, 0.6), 0.12), X2 = mixerlang(c(0.3, 0.7), 0.14), treaty = stop_loss(40)),
    B = portfolio(X3 = mixerlang(c(0.5, 0.5), 0.15), X4 = mixerlang(c(0.8, 0.2), 0.16), treaty = stop_loss(30)),
    dependence = dependence
  )
}

# Independent years weighted by the bracket, which is the quickest way and also takes a signed density.
simulation <- function(years = 1e6) {
  x <- Map(function(w, rate) rgamma(years, 1 + (runif(years) < w[2]), rate), weights, rates)
  phi <- Map(function(x, w, rate) 2 * exp(-rate * x) * (1 + w[2] * rate * x) - 1, x, weights, rates)
  names(phi) <- paste0("X", 1:4)
  weight <- 1
  for (term in names(alpha)) weight <- weight + Reduce(`*`, phi[strsplit(term, ":")[[1]]], alpha[[term]])
  first <- pmax(x[[1]] + x[[2]] - 40, 0)
  total <- first + pmax(x[[3]] + x[[4]] - 30, 0)
  worst <- order(total, decreasing = TRUE)
  weight <- weight[worst] / sum(weight)
  at <- findInterval(1 - levels, cummax(cumsum(weight)))
  tail_mean <- function(loss) cumsum(weight * loss[worst])[at] / (1 - levels)
  list(var = total[worst[at]], tvar = tail_mean(total), capital = tail_mean(first))
}

discretisation <- function(step, reach = 256) {
  n <- reach / step
  masses <- Map(function(w, rate) {
    cdf <- function(x) w[1] * pgamma(x, 1, rate) + w[2] * pgamma(x, 2, rate)
    actuar::discretize(cdf, from = 0, to = reach, step = step, method = "rounding")
  }, weights, rates)
  add <- function(a, b) Re(fft(fft(c(a, double(n))) * fft(c(b, double(n))), inverse = TRUE))[seq_len(n)] / (2 * n)
  cede <- function(sum, d) c(sum(sum[seq_len(d / step + 1)]), sum[-seq_len(d / step + 1)], double(d / step))
  first <- cede(add(masses[[1]], masses[[2]]), 40)
  second <- cede(add(masses[[3]], masses[[4]]), 30)
  x <- step * (seq_len(n) - 1)
  total <- add(first, second)
  at <- findInterval(levels, cumsum(total)) + 1
  beyond <- function(mass) rev(cumsum(rev(mass)))[at + 1]
  tvar <- x[at] + (beyond(x * total) - x[at] * beyond(total)) / (1 - levels)
  list(var = x[at], tvar = tvar, capital = beyond(add(x * first, second)) / (1 - levels))
}

fgm_job <- function() measures(paper_book(sarmanov(alpha, check = FALSE)))
set.seed(1)
ours <- seconds(fgm_job)
theirs <- seconds(simulation)
show_row(
  "Paper, FGM", ours, worst_error(fgm_job()$tvar, exact_tvar("fgm")),
  theirs, worst_error(simulation()$tvar, exact_tvar("fgm")), times(theirs / ours), "500x", "2,000x"
)

# The coarsest step whose TVaR is right to one unit in the sixth digit.
independent_job <- function() measures(paper_book(independence()))
step <- 1
while (max(abs(discretisation(step)$tvar - exact_tvar("independent"))) > 1e-4) step <- step / 2
ours <- seconds(independent_job)
theirs <- seconds(function() discretisation(step))
show_row(
  paste0("Paper, indep. (1/", 1 / step, ")"), ours, worst_error(independent_job()$tvar, exact_tvar("independent")),
  theirs, worst_error(discretisation(step)$tvar, exact_tvar("independent")), times(theirs / ours), "20x", "100x"
)
