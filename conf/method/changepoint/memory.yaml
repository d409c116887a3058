_target_: sim.MemoryTest
