# The paper gives no constants; these are the two of its FAR(1) models.
_target_: sim.cusum_model
scale: 0.49
second_scale: 0.245
