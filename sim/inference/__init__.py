"""What a sample of replications or of forecast origins says: intervals for its summaries, and comparisons of losses."""
