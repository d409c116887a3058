"""Readers for users' files, and the papers' two data sets."""
