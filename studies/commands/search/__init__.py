"""Finding the setting at which a criterion is worst."""
