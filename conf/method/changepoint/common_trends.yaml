_target_: sim.CommonTrendsTest
