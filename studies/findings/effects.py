"""The analysis of variance of a table of cells: main effects, interactions of two axes, and the rest.

Every function here takes several tables at once, as the rows of an array (tables, cells), and gives each term's
coordinates (tables, coordinates). The sum of the squares of a row of coordinates is the term's sum of squares.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array

Term: TypeAlias = tuple[int, ...]  # the positions of its axes; none for the rest
REST: Term = ()
_RANK_TOLERANCE = 1e-9
_MOST_ENTRIES = 5_000_000  # of the design matrix of an incomplete design; more would take minutes


class Effect(NamedTuple):
    """A term's `coordinates` in every table, and the `range` of its effects in the first table."""

    coordinates: Array
    range: float


def terms_of(axis_count: int) -> list[Term]:
    """List the main effects, then the interactions of two axes, and last the rest."""
    axes = range(axis_count)
    return [*itertools.combinations(axes, 1), *itertools.combinations(axes, 2), REST]


def decompose(tables: Array, codes: Array) -> dict[Term, Effect]:
    """Split the variation between the cells into terms. `codes` (cells, axes) numbers each cell's levels from 0."""
    shape = tuple(int(count) for count in codes.max(axis=0) + 1)
    centred = tables - tables.mean(axis=1, keepdims=True)
    if math.prod(shape) == len(codes):
        in_order = np.argsort(np.ravel_multi_index(tuple(codes.T), shape))
        return _of_complete_design(centred[:, in_order].reshape(-1, *shape))
    return _of_incomplete_design(centred, codes)


def _of_complete_design(remainder: Array) -> dict[Term, Effect]:
    """The terms are orthogonal, so each is a marginal mean of what the earlier terms have left."""
    tables, *shape = remainder.shape
    effects = {}
    for term in terms_of(len(shape))[:-1]:
        others = tuple(axis + 1 for axis in range(len(shape)) if axis not in term)
        marginal = remainder.mean(axis=others, keepdims=True)
        remainder -= marginal
        repeats = remainder.size / marginal.size
        effects[term] = Effect(math.sqrt(repeats) * marginal.reshape(tables, -1), float(np.ptp(marginal[0])))
    effects[REST] = Effect(remainder.reshape(tables, -1), float(np.ptp(remainder[0])))
    return effects


def _of_incomplete_design(centred: Array, codes: Array) -> dict[Term, Effect]:
    """The terms overlap, so a term's sum of squares depends on which terms were fitted before it.

    Main effects are fitted before interactions. Within each group, the sums of squares are averaged over several orders
    of fitting, as Lindeman, Merenda and Gold (1980) proposed. They still add up to the total.
    """
    terms = terms_of(codes.shape[1])
    mains: list[Term] = [term for term in terms if len(term) == 1]
    interactions: list[Term] = [term for term in terms if len(term) == 2]
    effects, basis = _share_out(centred, codes, mains, np.full((len(codes), 1), len(codes) ** -0.5))
    if len(interactions) == 1:  # with two axes, the interaction is all that is left
        remainder = centred - centred @ basis @ basis.T
        effects[interactions[0]] = Effect(remainder, float(np.ptp(remainder[0])))
        effects[REST] = Effect(np.zeros((len(centred), 1)), 0.0)
        return effects
    further, basis = _share_out(centred, codes, interactions, basis)
    remainder = centred - centred @ basis @ basis.T
    return effects | further | {REST: Effect(remainder, float(np.ptp(remainder[0])))}


def _share_out(centred: Array, codes: Array, terms: list[Term], earlier: Array) -> tuple[dict[Term, Effect], Array]:
    """Fit `terms` after the orthonormal columns `earlier`. Return their effects, and the enlarged basis."""
    indicators = {term: _indicators(codes[:, term]) for term in terms}
    if sum(columns.size for columns in indicators.values()) > _MOST_ENTRIES:
        raise InputError(
            f"The design has {len(codes):,} cells and is incomplete, which is too large for shares of the variation. "
            "Run the missing cells, or select fewer."
        )
    blocks = {term: _new_directions(columns, earlier) for term, columns in indicators.items()}
    joint = _new_directions(np.hstack(list(blocks.values())), earlier)
    fitted = centred @ joint
    blocks = {term: joint.T @ block for term, block in blocks.items()}  # from here on, in the coordinates of `joint`

    orders = list(dict.fromkeys(_orders(terms)))
    directions: dict[Term, list[Array]] = {term: [] for term in terms}
    for order in orders:
        basis = np.zeros((joint.shape[1], 0))
        for term in order:
            directions[term].append(_new_directions(blocks[term], basis))
            basis = np.hstack([basis, directions[term][-1]])

    # The ranges come from the fit of all these terms together, so that no axis is credited with another's effect.
    coefficients = np.linalg.lstsq(np.hstack(list(blocks.values())), fitted[0], rcond=_RANK_TOLERANCE)[0]
    by_term = np.split(coefficients, np.cumsum([block.shape[1] for block in blocks.values()])[:-1])
    effects = {}
    for term, term_coefficients in zip(terms, by_term, strict=True):
        coordinates = fitted @ np.hstack(directions[term]) / math.sqrt(len(orders))
        effects[term] = Effect(coordinates, float(np.ptp(joint @ blocks[term] @ term_coefficients)))
    return effects, np.hstack([earlier, joint])


def _orders(terms: list[Term]) -> Iterator[tuple[Term, ...]]:
    """Give every rotation of the terms, forwards and backwards. For up to three terms, these are all their orders."""
    for first in range(len(terms)):
        rotation = (*terms[first:], *terms[:first])
        yield rotation
        yield rotation[::-1]


def _indicators(codes: Array) -> Array:
    """Return a column of zeros and ones for each combination of levels that occurs."""
    combination = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    return combination[:, None] == np.arange(combination.max() + 1)


def _new_directions(columns: Array, basis: Array) -> Array:
    """Return an orthonormal basis of what `columns` add to the orthonormal `basis`."""
    remainder = columns - basis @ (basis.T @ columns)
    vectors, lengths, _ = np.linalg.svd(remainder, full_matrices=False)
    return vectors[:, lengths > _RANK_TOLERANCE]
