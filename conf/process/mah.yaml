# MAH(1), with a multiple of the identity.
_target_: sim.FARMA
ma: [0.8]
points: 51
