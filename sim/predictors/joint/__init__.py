"""Predictors of a whole panel."""
