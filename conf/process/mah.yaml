_target_: sim.FARMA
ma: [0.8]
points: 51
