"""Second moments and the regressions on them, which many methods share."""
