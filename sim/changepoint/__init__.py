"""Tests for changes in the mean or the covariance of a series, and estimates of their dates."""
