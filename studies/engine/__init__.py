"""Cells become tasks, and tasks run in workers. Nothing here knows an experiment by name."""
