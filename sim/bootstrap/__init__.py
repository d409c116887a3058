"""Resampling schemes and their fast kernels."""
