"""Published values: those of the four papers, and a user's own table. They are read only to compare with."""
