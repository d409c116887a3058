"""Reading curves from users' files and objects, and the public data sets.

`formats` turns a file into a table of columns. `layouts` arranges the table's values as a matrix of curves, either as
the user's keys say or by the guesses in `rules`. `selection`, `codes` and `gaps` finish the matrix. `reader` runs these
steps, and where one fails, `trials` finds out which keys would help.

In this package a cell is one entry of a table, as in a spreadsheet, and not a cell of a study.
"""
