"""`python -m tests.benchmarks [NAME ...]` runs benchmarks. `engine` and `release` run only by name."""

import sys

from tests.benchmarks import engine, kernels, methods, reader, release

if __name__ == "__main__":
    for name in sys.argv[1:] or ["kernels", "methods", "reader"]:
        {"engine": engine, "kernels": kernels, "methods": methods, "reader": reader, "release": release}[name].main()
