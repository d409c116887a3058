"""From cells to a table of columns, and what each column is for."""
