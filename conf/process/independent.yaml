# Independent Brownian motions.
_target_: sim.FARMA
points: 51
burn_in: 0
