"""Seasons and trends: finding them, taking them out of a series, and putting them back into its forecast."""
