"""`python -m tests.benchmarks` times the fast paths and the reader. Arguments choose: kernels, reader, engine."""

import sys

from tests.benchmarks import engine, kernels, reader

if __name__ == "__main__":
    for name in sys.argv[1:] or ["kernels", "reader"]:
        {"engine": engine, "kernels": kernels, "reader": reader}[name].main()
