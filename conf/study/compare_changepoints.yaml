title: Changes found, and the interval for a single change's date
experiment: segmentation
reps: 300
settings: {n: 300}
presets:
  process: {heavy_tailed: {jump: 1.5}}
criteria: [count, count_right, place_error, covered, interval_length]
rows: [criterion, changes]
figures: [sweep]
parts:
  seeded:
    title: Seeded intervals, which changepoint uses
    settings: {method: seeded}
    axes:
      process: [far1_0.49, heavy_tailed]
      changes: [0, 1, 2, 3]
    columns: [process]
    plot: {x: changes, series: process}
  table:
    title: Binary segmentation
    settings: {method: segmentation}
    axes:
      process: [far1_0.49, heavy_tailed]
      changes: [0, 1, 2, 3]
      segmentation.inner: [block, sign]
    columns: [process, segmentation.inner]
    plot: {x: changes, series: segmentation.inner}
