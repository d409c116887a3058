# Keys that every run takes. None of them but the seed changes a replication.
seed: 2024
jobs: -1          # worker processes; -1 is one for each core
out: null         # results/STUDY
backend: loky
scheduler: null   # the address of a Dask scheduler; without it backend=dask starts a local cluster
precision: null   # run each cell until its standard errors are this small, with reps as the cap
max_time: null    # seconds, or a number ending in s, m or h
timeout: null     # seconds for one replication, after which it counts as failed
shard: null       # 3/16 runs every 16th replication, starting with the third
baseline: null    # the value of an axis that paired differences refer to
