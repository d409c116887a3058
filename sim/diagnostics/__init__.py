"""Describing a series, and testing what the methods assume of it."""
