title: Changes found by binary segmentation, and the interval for a single change's date
experiment: segmentation
reps: 300
settings: {method: segmentation, n: 300}
axes:
  process: [far1_0.49, heavy_tailed]
  changes: [0, 1, 2, 3]
  segmentation.inner: [block, sign]
presets:
  process: {heavy_tailed: {jump: 1.5}}
criteria: [count, count_right, place_error, covered, interval_length]
rows: [criterion, changes]
columns: [process, segmentation.inner]
figures: [sweep]
plot: {x: changes, series: segmentation.inner}
