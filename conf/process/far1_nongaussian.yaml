# The FAR(1) whose innovations are sums of two squared bridges.
_target_: sim.cusum_model
scale: 0.49
innovations: squared_bridges
