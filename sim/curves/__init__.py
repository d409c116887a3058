"""Curves on a common grid, their calendar, and panels of several series."""
