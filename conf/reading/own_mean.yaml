# A possible cause of the scores in the bands' Tables 1 and 2: `matched`, with the hold-out centred on its own mean.
defaults: [matched@_here_, _self_]
bands:
  far.holdout_mean: own
