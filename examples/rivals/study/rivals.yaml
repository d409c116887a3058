experiment: forecast_error
reps: 100
settings: {process: farma, points: 21, test_share: 0.05}
axes:
  predictor:
    - {_target_: one_slope.Pooled}
    - {_target_: ftslab.RPredictor, source: rival.R, function: score_ar, arguments: {d: 3}}
    - {_target_: ftslab.OnScores, model: {_target_: sklearn.svm.SVR}}
  c: [0, 0.8]
  n: [50, 100, 200]
criteria: [mse, mae]
rows: [criterion, predictor]
columns: [c, n]
bold: set
errors: note
labels: {Pooled: Ours, score_ar: Score AR, mse: MSE, mae: MAE, c: $\theta$, n: $n$, predictor: Method}
caption: One-step errors on FARMA curves with the moving average coefficient $\theta$
label: tab:rivals
