# The variant with partial least squares.
_target_: sim.SignalRegression
directions: pls
