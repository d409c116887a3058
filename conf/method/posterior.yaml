_target_: sim.PosteriorBands
