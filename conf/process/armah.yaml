# ARMAH(1, 1), with multiples of the identity.
_target_: sim.FARMA
ar: [0.5]
ma: [0.8]
points: 51
