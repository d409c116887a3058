# A possible cause of the regions' Table 2: few in-sample errors. The share was chosen with two components.
regions:
  aue.start: 0.8
