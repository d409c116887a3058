"""The figures of a study. Importing these modules loads matplotlib, so callers do it late."""
