"""The reader's decisions. Each rule checks its guess against the data, and records its evidence or raises a `Doubt`.

`rows` finds the table and its header, `marks` the flags beside values, `columns` what each column is for, `summaries`
what only sums up other points, `series` whether there are several, `order` which way time runs, and `codes` the
numbers that stand for gaps.
"""
