"""Generators of functional time series."""
