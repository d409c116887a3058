"""Running, opening, merging and replaying a study."""
