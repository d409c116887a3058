"""The result of the CUSUM statistic, from which the result of a test can be made."""

from dataclasses import dataclass

from sim.curves.series import Array


@dataclass(frozen=True, eq=False)
class Cusum:
    """The CUSUM statistic of a series and the change that it locates, as `cusum` returns them.

    Parameters
    ----------
    statistic : float
        The largest of the `norms`.
    index : int
        The number of curves before the estimated change.
    norms : ndarray, shape (n − 1,)
        ‖Σ_{i≤k} (X_i − X̄)‖/√n for each k.
    mean_before : ndarray, shape (J,)
        The mean curve before the change.
    mean_after : ndarray, shape (J,)
        The mean curve after the change.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.cusum([[0.0], [0.0], [0.0], [4.0]]).change.tolist()
    [4.0]
    """

    statistic: float
    index: int
    norms: Array
    mean_before: Array
    mean_after: Array

    def __repr__(self) -> str:
        return f"Cusum(statistic {self.statistic:.4g}, after curve {self.index} of {len(self.norms) + 1})"

    @property
    def change(self) -> Array:
        """The estimated change function."""
        return self.mean_after - self.mean_before
