"""A draft of the simulation section of a paper, written from a stored run."""
