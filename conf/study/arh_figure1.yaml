title: The kernels of the operators (Álvarez-Liébana, Figure 1)
experiment: arh_kernel
paper: arh
reps: 2
settings: {process: spectral, process.points: 67}
receivers: {framework: process}
axes:
  framework: [pseudo_diagonal, non_diagonal]
figures: [kernel]
