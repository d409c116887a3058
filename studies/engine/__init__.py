"""Designs, seeds, parallel runs and the store."""
