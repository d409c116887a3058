# A possible cause of Aue's column in the bands' Table 3. It was read in public code, but gives too high scores.
defaults: [matched@_here_, _self_]
bands:
  aue.multiple: brent
  aue.start: 0.2
