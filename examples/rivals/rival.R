# An autoregression for each of the first d principal scores.
score_ar <- function(x, h, d = 3) {
  pca <- prcomp(x, rank. = d)
  ahead <- apply(pca$x, 2, function(score) predict(ar(score, order.max = 2), newdata = score, n.ahead = h)$pred[h])
  drop(pca$center + pca$rotation %*% ahead)
}
