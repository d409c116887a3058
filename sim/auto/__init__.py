"""The default predictor: many cheap regressions, combined by their out-of-sample errors."""
