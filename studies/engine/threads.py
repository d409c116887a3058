"""One thread for linear algebra, so that results do not depend on the number of cores."""

import sys
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from importlib import import_module

import numpy as np
from threadpoolctl import ThreadpoolController


def single_threaded() -> AbstractContextManager[object]:
    """Return a context in which BLAS has one thread."""
    _load_libraries()
    return _controller(len(sys.modules)).limit(limits=1)


@cache
def _load_libraries() -> None:
    """Load SciPy's own BLAS, which a limit misses if it is loaded later, and prepare the allocator."""
    import_module("scipy.linalg")
    np.empty(30 << 20, np.uint8)  # freeing one large block teaches glibc to reuse memory, which spares page faults


@lru_cache(1)
def _controller(modules: int) -> ThreadpoolController:
    """Find the thread pools. The number of `modules` is the cache's key, so each new import repeats the search."""
    return ThreadpoolController()
