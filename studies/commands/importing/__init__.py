"""Results from replications that were computed elsewhere."""
