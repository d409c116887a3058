"""Find the cell of a study that a row of a published table speaks of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from studies.common.labels import NOT_APPLICABLE, label


@dataclass(frozen=True)
class CellGrid:
    """Some cells of a study: all combinations of the values on the `axes`, with the `fixed` settings that they share.

    All values are text, as in a cell's identifier. An axis that does not apply to these cells is among the fixed
    settings, as `NOT_APPLICABLE`.
    """

    axes: Mapping[str, Sequence[str]]
    fixed: Mapping[str, str] = field(default_factory=dict)


class CellIndex:
    """The cells of a study, to be looked up by their settings.

    Attributes
    ----------
    names
        All settings that a row may name. A table can vary a setting that the run holds fixed.
    identifiers
        The identifiers of the cells, without a criterion.
    """

    def __init__(self, study: str, grids: Sequence[CellGrid]) -> None:
        self.names = {name for grid in grids for name in (*grid.axes, *grid.fixed)}
        self.identifiers: list[str] = []
        self._fixed: list[Mapping[str, str]] = []
        # The cells' positions in `identifiers`, by the names of their axes and then by the values on these.
        self._positions: dict[tuple[str, ...], dict[tuple[str, ...], list[int]]] = {}
        for grid in grids:
            by_values = self._positions.setdefault(tuple(grid.axes), {})
            for values in product(*grid.axes.values()):
                canonical_values = tuple(map(_canonical, values))
                by_values.setdefault(canonical_values, []).append(len(self.identifiers))
                settings = [f"{axis}={text}" for axis, text in zip(grid.axes, values, strict=True)]
                self.identifiers.append("/".join([study, *settings]))
                self._fixed.append(grid.fixed)

    def find(self, settings: Mapping[str, str]) -> str | None:
        """Return the identifier of the first cell with these settings, which may come in any order, or None."""
        matches = []
        for axes, by_values in self._positions.items():
            if settings.keys() >= set(axes):
                others = {name: text for name, text in settings.items() if name not in axes}
                candidates = by_values.get(tuple(_canonical(settings[axis]) for axis in axes), [])
                matches += [position for position in candidates if _has_settings(self._fixed[position], others)]
        return self.identifiers[min(matches)] if matches else None

    def lacking_axes(self, settings: Mapping[str, str]) -> list[str]:
        """Return the fewest axes that these settings lack for naming a single cell."""
        lacking = ([axis for axis in axes if axis not in settings] for axes in self._positions)
        return min(lacking, key=len, default=[])


def _has_settings(fixed: Mapping[str, str], settings: Mapping[str, str]) -> bool:
    """Tell whether each of the settings is among a cell's `fixed` ones, with that value or as not applicable."""
    for name, text in settings.items():
        if name not in fixed or _canonical(fixed[name]) not in (_canonical(text), NOT_APPLICABLE):
            return False
    return True


def _canonical(value: str) -> str:
    """Write a value in one way, so that 1.0 is 1, 0,5 is 0.5, and R's TRUE is true."""
    if value.lower() in ("true", "false"):
        return value.lower()
    try:
        return label(float(value.replace("−", "-").replace(",", ".")))
    except ValueError:
        return value
