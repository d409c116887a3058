"""The reader's guesses about a table. Each is checked against the data, and records its evidence or raises an error.

`rows` finds the table and its header, `alignment` the column of each name, `undated` the settings above the data, and
`marks` the flags beside values. `columns` finds what each column is for, `summaries` the totals, `series` whether there
are several series, and `order` which way time runs.
"""
