"""Which predictor and band method a forecast uses, where the keys do not name both."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from sim import FAR, SieveBands
from sim.traits import traits_of
from studies.common.imports import locate
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides
from studies.config.partners import USUAL_PREDICTOR, partners_of_method, partners_of_predictor

_FAR_KEYS = {field.name for field in fields(FAR)}
_SIEVE_KEYS = {field.name for field in fields(SieveBands)} - {"interval"}  # other band methods have an interval too
_COMPONENT_KEYS = {"predictor", "estimator", "method"}


def default_pair(overrides: Overrides) -> dict[str, str]:
    """Choose the predictor and the band method that the user's keys leave open.

    The default is the automatic predictor under adaptive bands. One that has a usual partner gets that. A key of the
    FAR predictor or of the sieve, a reading, or any other predictor or method selects FAR and the sieve instead.
    """
    names = {key.rpartition(".")[2] for key in overrides}
    predictors = overrides.get("predictor", overrides.get("estimator", []))
    methods = overrides.get("method", [])
    pairs = [*map(partners_of_predictor, predictors), *map(partners_of_method, methods)]
    usual_pairs = [pair for pair in pairs if pair]
    if usual_pairs:
        pair = usual_pairs[0]
        needs_far = pair.predictor == "auto" and bool(names & _FAR_KEYS)
        predictor = USUAL_PREDICTOR if needs_far else pair.predictor
        return {"predictor": predictor, "method": pair.method}
    if not names & _COMPONENT_KEYS and not any(_switching_keys(overrides)):
        return {"predictor": "auto", "method": "adaptive"}
    has_further_series = "covariates" in overrides or "lagged" in overrides
    if has_further_series or any(map(_is_joint, predictors)):  # the sieve can serve neither
        return {"predictor": USUAL_PREDICTOR, "method": "adaptive"}
    return {"predictor": USUAL_PREDICTOR, "method": "sieve"}


def _is_joint(predictor: Any) -> bool:
    """Say whether a predictor needs a whole panel. The sieve cannot serve it, since it resamples one series."""
    if isinstance(predictor, str) and Catalog().is_packaged("predictor", predictor):
        predictor = locate(Catalog().option("predictor", predictor)["_target_"], predictor)
    return traits_of(predictor).joint


def switch_notes(overrides: Overrides) -> list[str]:
    """Return a note if a key that names neither a predictor nor a method has changed the pair."""
    key = next(_switching_keys(overrides), None)
    if key is None or overrides.keys() & _COMPONENT_KEYS:
        return []
    method = default_pair(overrides)["method"]
    return [f"The key {key} switches to predictor=far and method={method}, from the default auto and adaptive."]


def _switching_keys(overrides: Overrides) -> Iterator[str]:
    """Give the keys that select FAR and the sieve, because they have no effect on the default forecast."""
    for key in overrides:
        if key.rpartition(".")[2] in {"reading", *_FAR_KEYS, *_SIEVE_KEYS} or key.startswith(("far.", "sieve.")):
            yield key
