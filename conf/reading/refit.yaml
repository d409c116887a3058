# A possible cause of the bands' Table 3: `matched`, with the predictor refitted on each pseudo-series.
defaults: [matched@_here_, _self_]
bands:
  method.refit: true
