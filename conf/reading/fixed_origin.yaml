# A possible cause of the regions' Table 2. It is fitted: the origin was chosen at n = 100.
regions:
  aue.multiple: symmetric
  aue.first_origin: 60
