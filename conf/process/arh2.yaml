# ARH(2), with multiples of the identity.
_target_: sim.FARMA
ar: [0.2, 0.6]
points: 51
