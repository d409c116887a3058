# A possible cause of both papers' Aue columns: `matched`, with few in-sample errors.
# The share was chosen on the regions' Table 2 with two components.
defaults: [matched@_here_, _self_]
regions:
  aue.start: 0.8
bands:
  aue.start: 0.8
