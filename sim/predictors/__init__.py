"""Predictors: `fit` curves, then `predict` h steps ahead."""
