# This is the FAR(1) with the constant −0.49, and so with negative dependence.
_target_: sim.cusum_model
scale: -0.49
