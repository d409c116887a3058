# Keys that every run takes. None of them but the seed changes a replication.
seed: 2024        # the seed from which all random numbers derive
jobs: -1          # worker processes; -1 is one for each core
out: null         # the directory of the results; by default results/STUDY
backend: loky     # where the work is done: loky (processes on this machine), serial or dask
scheduler: null   # the address of a Dask scheduler; without it backend=dask starts a local cluster
precision: null   # run each cell until its standard errors are this small: a number, or one for each criterion
max_time: null    # the time after which the run stops with a partial table: seconds, or a number ending in s, m or h
timeout: null     # seconds for one replication, after which it counts as failed
shard: null       # 3/16 runs every 16th replication, starting with the third
baseline: null    # the value of an axis, or AXIS=VALUE pairs, that paired differences refer to
stop: null        # the value decided ends the run as soon as every claim is decided, with reps as the cap
keep: false       # also store the bands, forecasts and curves, so that a measure added later calls no method again
retry: false      # compute the failed replications again, such as timeouts and crashes
