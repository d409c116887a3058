"""Which predictor and band method a forecast uses, where the keys do not name both."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from sim import FAR, HierarchicalFAR, NeighbourBands, PosteriorBands, SieveBands
from sim.traits import traits_of
from studies.common.imports import locate
from studies.common.labels import label
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides
from studies.rivals.chronos import Chronos

_OF_FAR = {field.name for field in fields(FAR)}
_OF_THE_SIEVE = {field.name for field in fields(SieveBands)} - {"interval"}
_NAMING = {"predictor", "estimator", "method"}


def default_pair(overrides: Overrides) -> dict[str, str]:
    """The automatic predictor under adaptive bands, unless a key belongs to the pair that 0.1.0 used.

    A key of the FAR predictor or of the sieve, a reading, or any other predictor or method gets those as partners.
    """
    names = {key.rpartition(".")[2] for key in overrides}
    given = [value for key in _NAMING for value in overrides.get(key, [])]
    if any(isinstance(value, Chronos) or (isinstance(value, str) and value == "chronos") for value in given):
        return {"predictor": "chronos", "method": "chronos"}
    if any(
        isinstance(value, HierarchicalFAR | PosteriorBands) or label(value) in ("hierarchical", "posterior")
        for value in given
    ):
        return {"predictor": "hierarchical", "method": "posterior"}
    if any(isinstance(value, NeighbourBands) or label(value) == "neighbours" for value in given):
        return {"predictor": "kernel_wavelet", "method": "neighbours"}
    if overrides.get("predictor", overrides.get("estimator")) == ["auto"] or overrides.get("method") == ["adaptive"]:
        return {"predictor": "far" if names & _OF_FAR else "auto", "method": "adaptive"}
    if not names & _NAMING and not any(_switching_keys(overrides)):
        return {"predictor": "auto", "method": "adaptive"}
    needs_more = overrides.keys() & {"covariates", "lagged"} or any(map(_is_joint, given))
    return {"predictor": "far", "method": "adaptive" if needs_more else "sieve"}


def _is_joint(predictor: Any) -> bool:
    """The sieve resamples one series, so it cannot serve a predictor of a panel."""
    if isinstance(predictor, str) and Catalog().is_packaged("predictor", predictor):
        predictor = locate(Catalog().option("predictor", predictor)["_target_"], predictor)
    return traits_of(predictor).joint


def switch_notes(overrides: Overrides) -> list[str]:
    """That a key which names neither has changed the pair."""
    key = next(_switching_keys(overrides), None)
    if key is None or overrides.keys() & _NAMING:
        return []
    method = default_pair(overrides)["method"]
    return [f"The key {key} switches to predictor=far and method={method}, from the default auto and adaptive."]


def _switching_keys(overrides: Overrides) -> Iterator[str]:
    for key in overrides:
        if key.rpartition(".")[2] in {"reading", *_OF_FAR, *_OF_THE_SIEVE} or key.startswith(("far.", "sieve.")):
            yield key
