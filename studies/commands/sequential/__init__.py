"""What `solve` and `search` share: their keys, a study as a simulator, and the base of their results."""
