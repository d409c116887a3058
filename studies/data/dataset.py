"""Curves read from a file, with their labels."""

import hashlib
from dataclasses import dataclass

import numpy as np

from sim import Curves


@dataclass(frozen=True, eq=False)
class Dataset:
    """`curves`, oldest first, with a label for each curve and each point, and `remarks` on how they were read."""

    name: str
    curves: Curves
    labels: tuple[str, ...]
    point_labels: tuple[str, ...]
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, curves: Curves, name: str = "curves") -> "Dataset":
        labels = tuple(str(number) for number in range(1, len(curves) + 1))
        return cls(name, curves, labels, tuple(f"{point:.6g}" for point in curves.grid))

    def notes(self) -> list[str]:
        size = f"{len(self.curves)} curves of {self.curves.points} points"
        return [f"Read {self.name}: {size}, from {self.labels[0]} to {self.labels[-1]}.", *self.remarks]

    def digest(self) -> str:
        """Identifies the numbers, whatever the file's format. Single precision hides how they were printed."""
        weights = self.curves.weights / self.curves.weights.sum()
        numbers = np.vstack([self.curves.values, weights]).astype("<f4")
        return hashlib.sha256(repr(numbers.shape).encode() + numbers.tobytes()).hexdigest()[:16]
