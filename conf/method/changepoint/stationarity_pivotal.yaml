# The variant with a pivotal limit.
_target_: sim.StationarityTest
pivotal: true
