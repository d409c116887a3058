_target_: sim.NeighbourBands
