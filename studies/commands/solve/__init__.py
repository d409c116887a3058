"""Finding the value of a key at which a criterion meets a target."""
