"""Running the studies of all four papers, and counting their verdicts."""
