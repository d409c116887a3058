"""The automatic predictor: many cheap regressions, combined by their forward errors."""
