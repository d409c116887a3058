# Dask distributed: a local cluster, or the one at `scheduler`.
backend: dask
