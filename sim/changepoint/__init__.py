"""The CUSUM test for a change in the mean."""
