_target_: sim.FARMA
ar: [0.5]
ma: [0.8]
points: 51
