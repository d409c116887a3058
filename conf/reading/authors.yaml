# `matched`, with the conventions that were read in public R code and hold up. Neither was fitted to a table.
defaults: [matched@_here_, _self_]
bands:
  far.holdout_rule: far
regions:
  method.fitted_values: leave_one_out
