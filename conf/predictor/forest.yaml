# A random forest on the scores, which needs scikit-learn.
# With a fixed random_state, rolling origins share their forward errors.
_target_: sim.OnScores
model: {_target_: sklearn.ensemble.RandomForestRegressor, n_estimators: 50, min_samples_leaf: 5, random_state: 0}
