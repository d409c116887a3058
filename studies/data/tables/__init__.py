"""A table as columns of text and numbers, and numbers as people write them."""
