"""Finding the value of a key at which a criterion reaches a target."""
