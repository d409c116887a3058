"""`python -m tests.benchmarks` times the fast paths; with the argument `engine`, the parallel runs."""

import sys

from tests.benchmarks import engine, kernels

if __name__ == "__main__":
    (engine if sys.argv[1:] == ["engine"] else kernels).main()
