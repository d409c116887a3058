"""Sequential designs, which choose where to simulate next from the replications so far."""
