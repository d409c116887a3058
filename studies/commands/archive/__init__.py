"""A paper's results with their code in one file, and the check that they can be made again."""
