"""Seeding the random generators that a user's code may draw from in place of `rng`.

These are the global generators of NumPy, of Python's `random` and of PyTorch, and any generator that an object or a
module of the user keeps for itself.
"""

import hashlib
import pickle
import random
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np


def numpys_global() -> np.random.RandomState:
    """Return the generator behind `np.random.normal`, SciPy's `rvs` and scikit-learn's `random_state=None`."""
    return np.random.normal.__self__  # type: ignore[attr-defined]


def pythons_global() -> random.Random:
    """Return the generator behind the functions of the module `random`."""
    return random.random.__self__  # type: ignore[attr-defined]


def is_generator(value: object) -> bool:
    """Say whether a value is a random generator that can be seeded."""
    kinds = (np.random.Generator, np.random.RandomState, random.Random)
    return isinstance(value, kinds) and not isinstance(value, random.SystemRandom)


def is_global(generator: object) -> bool:
    """Say whether it is the global generator of NumPy or of Python."""
    return generator is numpys_global() or generator is pythons_global()


class Generators:
    """The global generators, and the `private` ones by the names of their owners.

    While `is_observing`, the private generators from which something is drawn are collected in `used`.
    """

    def __init__(self, private: Mapping[str, Any] | None = None) -> None:
        self.private = private or {}
        self.is_observing = False
        self.used: set[str] = set()
        self._seeded: dict[str, bytes] = {}

    def seed(self, source: str) -> None:
        """Give each generator a seed that follows from its name and from the text `source`."""
        digest = hashlib.blake2b(source.encode(), digest_size=40).digest()
        np.random.seed(np.frombuffer(digest, "<u4", 4))  # noqa: NPY002, since the global generator is the point
        random.seed(int.from_bytes(digest[16:32], "little"))
        if torch := _torchs_global():
            torch.manual_seed(int.from_bytes(digest[32:], "little"))
        for name, generator in self.private.items():
            _seed(generator, hashlib.blake2b(digest + name.encode(), digest_size=16).digest())
        if self.is_observing:
            self._seeded = self._private_states()

    def note_use(self) -> None:
        """Add to `used` the private generators that have moved since they were seeded."""
        if self.is_observing:
            self.used |= {name for name, state in self._private_states().items() if state != self._seeded.get(name)}

    @contextmanager
    def preserved(self) -> Iterator[None]:
        """Put all generators back afterwards, as if the enclosed code had not touched them."""
        generators = [numpys_global(), pythons_global(), *self.private.values()]
        states = [_state(generator) for generator in generators]
        torch = _torchs_global()
        torch_state = torch.get_state() if torch else None
        seeded = self._seeded
        try:
            yield
        finally:
            for generator, state in zip(generators, states, strict=True):
                _set_state(generator, state)
            if torch:
                torch.set_state(torch_state)
            self._seeded = seeded

    def _private_states(self) -> dict[str, bytes]:
        return {name: pickle.dumps(_state(generator)) for name, generator in self.private.items()}


def global_states() -> dict[str, int]:
    """Summarise the state of each global generator, by the function with which a user would set it."""
    numpys = _state(numpys_global())
    states = {
        "np.random.seed": zlib.crc32(pickle.dumps(numpys)),
        "random.seed": hash(random.getstate()[1]),
    }
    if torch := _torchs_global():
        states["torch.manual_seed"] = zlib.crc32(bytes(torch.get_state().tolist()))
    return states


def _torchs_global() -> Any:
    """Return the global generator of PyTorch, or None if that has not been imported."""
    return getattr(sys.modules.get("torch"), "default_generator", None)


def _seed(generator: Any, digest: bytes) -> None:
    """Seed a generator of NumPy or of Python in place, so that whoever holds it sees the new state."""
    if isinstance(generator, np.random.Generator):
        bits = generator.bit_generator
        bits.state = type(bits)(int.from_bytes(digest, "little")).state
    elif isinstance(generator, np.random.RandomState):
        generator.seed(np.frombuffer(digest, "<u4"))
    else:
        generator.seed(int.from_bytes(digest, "little"))


def _state(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    if isinstance(generator, np.random.RandomState):
        return generator.get_state(legacy=False)
    return generator.getstate()


def _set_state(generator: Any, state: Any) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = state
    elif isinstance(generator, np.random.RandomState):
        # NumPy reads the 624 words of the state one by one, which is ten times faster from a list.
        words = {name: np.asarray(part).tolist() for name, part in state["state"].items()}
        generator.set_state(state | {"state": words})
    else:
        generator.setstate(state)
