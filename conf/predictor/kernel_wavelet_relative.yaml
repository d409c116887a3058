_target_: sim.KernelPredictor
semimetric: wavelet
damped: true
relative: true
