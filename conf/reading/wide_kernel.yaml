# A possible cause of the regions' Table 1. The factor was chosen at n = 100.
regions:
  predictor.bandwidth_factor: 1.4
