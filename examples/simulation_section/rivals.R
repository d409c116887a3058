# Two tests for a change in the mean. Each reduces a curve to one number, and compares the CUSUM process of those
# numbers with tabulated quantiles of a Brownian bridge.

# The long-run variance, by Bartlett's kernel with Andrews's bandwidth for an autoregression of order one.
long_run_variance <- function(y) {
  n <- length(y)
  covariances <- drop(acf(y, lag.max = n - 1, type = "covariance", plot = FALSE)$acf)
  rho <- covariances[2] / covariances[1]
  bandwidth <- 1.1447 * (4 * rho^2 / (1 - rho^2)^2 * n)^(1 / 3)
  weights <- pmax(1 - seq_len(n - 1) / bandwidth, 0)
  list(value = covariances[1] + 2 * sum(weights * covariances[-1]), bandwidth = bandwidth)
}

standardised_cusum <- function(y, variance) cumsum(y - mean(y)) / sqrt(length(y) * variance)

# The largest deviation in the curves' averages, which has Kolmogorov's limit distribution.
kolmogorov <- function(x) {
  averages <- rowMeans(x)
  variance <- long_run_variance(averages)
  list(
    statistic = max(abs(standardised_cusum(averages, variance$value))),
    critical_values = c("10%" = 1.224, "5%" = 1.358, "1%" = 1.628),
    bandwidth = variance$bandwidth
  )
}

# The mean squared deviation in the first principal scores, which has the limit distribution of Cramer and von Mises.
cramer <- function(x) {
  scores <- prcomp(x, rank. = 1)$x[, 1]
  variance <- long_run_variance(scores)
  list(
    statistic = mean(standardised_cusum(scores, variance$value)^2),
    critical_values = c("10%" = 0.347, "5%" = 0.461, "1%" = 0.743),
    bandwidth = variance$bandwidth
  )
}
