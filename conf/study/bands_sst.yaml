title: Sea surface temperature in Niño 1+2 (Paparoditis and Shang, section 6)
experiment: conditional_error
paper: bands
reading: matched
reps: 20
settings: {data: sst, method: sieve, method.center_errors: false}  # a mean squared error includes the predictor's bias
presets:
  predictor: {kernel: {predictor.bandwidth: gcv}}
axes:
  predictor: [far, kernel]
criteria: [rmse]
columns: [predictor]
figures: [mse, curves, paths, errors, bands]
claims:
  kernel_wins:
    says: The bootstrap gives the kernel predictor a smaller error than the FAR(1) predictor (section 6.1).
    criterion: rmse
    of: {predictor: kernel}
    below: {predictor: far}
