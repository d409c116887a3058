_target_: sim.KnownDiagonal
