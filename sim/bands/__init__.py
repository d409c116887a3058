"""Prediction bands and regions."""
