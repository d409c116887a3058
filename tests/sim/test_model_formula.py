"""Every built-in process declares its formula, and that formula accounts for each of its settings."""

import dataclasses
import importlib
import inspect
import pkgutil
import re

import numpy as np
import pytest

import sim
import sim.processes
from sim.component import BuiltIn

# The arguments that have no default.
REQUIRED = {
    "BasisProcess": {"scores": [sim.ARFIMA()]},
    "VARMA": {"dimension": 2},
    "IntegralOperator": {"kernel": "product"},
    "Change": {"before": sim.FARMA(), "after": sim.FARMA()},
    "MeanShift": {"process": sim.FARMA(), "jump": 1.0},
    **{name: {"inner": sim.FARMA()} for name in ("Observed", "Seasonal", "Trending", "UnitRoot")},
}
# Other values to try for a setting that is no plain number. The first that the process accepts is used.
OTHERS = [
    *("minimum", "bridge", "student", "cosine", "mixed", "frobenius", "non_diagonal", "legendre", "sine"),
    *("spline", "reconstructed", "unit_root", "uneven"),
    *([0.1, 0.2], [sim.ARFIMA(d=0.1)], sim.FARMA(ma=[0.5]), np.linspace(0, 1, 9) ** 2, 7, 0.25),
]
# These settings have an effect only beside another one.
NEEDS = {"shape": {"innovations": "student"}, "variant": {"dynamics": "skewed"}, "strength": {"dynamics": "skewed"}}


def built_in_models():
    models = [sim.bands_model, sim.cusum_model, sim.regions_model]
    for found in pkgutil.iter_modules(sim.processes.__path__, "sim.processes."):
        for name, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
            is_model = any(hasattr(kind, method) for method in ("sample", "draw", "simulate", "matrix"))
            if issubclass(kind, BuiltIn) and kind.__module__ == found.name and is_model and not name.startswith("_"):
                models.append(kind)
    return models


def stated(model):
    """All that a reader is told."""
    formula = sim.traits_of(model).formula
    values = {
        name: formula.values[name] if name in formula.values else getattr(model, name) for name in formula.symbols
    }
    return repr([formula.text, values, [stated(inner) for inner in formula.components.values()]])


def alternatives(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value + 1, value / 2 + 0.01]
    return OTHERS


@pytest.mark.parametrize("make", built_in_models(), ids=lambda make: make.__name__)
def test_a_formula_uses_its_symbols_and_changes_with_every_setting(make):
    required = REQUIRED.get(make.__name__, {})
    formula = sim.traits_of(make(**required)).formula
    assert formula.text.count("$") % 2 == 0
    assert formula.text.count("{") == formula.text.count("}")
    mathematics = " ".join(formula.text.replace("$$", "$").split("$")[1::2])
    for symbol in formula.symbols.values():
        assert re.search(r"\\?[A-Za-z]+", symbol)[0] in mathematics, symbol

    for name, parameter in inspect.signature(make).parameters.items():
        settings = required | (NEEDS.get(name, {}) if make is not sim.MeanShift else {})
        for other in alternatives(required.get(name, parameter.default)):
            try:
                changed = stated(make(**settings | {name: other}))
            except (ValueError, TypeError, AttributeError):
                continue
            if changed != stated(make(**settings)):
                break
        else:
            pytest.fail(f"The formula says nothing of {name}.")


def test_every_public_process_is_among_those_tested():
    public = {getattr(sim, name) for name in sim.__all__ if hasattr(getattr(sim, name), "sample")}
    assert {kind for kind in public if issubclass(kind, BuiltIn) and not hasattr(kind, "errors")} <= set(
        built_in_models()
    )


def test_a_papers_notation_is_no_setting():
    model = sim.bands_model(b=0.4)
    plain = dataclasses.replace(model)
    assert model == plain
    assert "(23)" in model.formula.text
    assert "X_t = A_{1} X_{t-1} + A_{2} X_{t-2} + \\varepsilon_t." in plain.formula.text


def test_the_bands_model_follows_its_printed_recursion():
    points, n, b, c = 6, 8, 0.3, 0.5
    noise = sim.BrownianMotion().draw(n + 1, points, np.random.default_rng(1))
    nodes = np.arange(1, points + 1) / points
    kernel = 0.34 * np.exp(np.add.outer(nodes**2, nodes**2) / 2)
    curves = [np.zeros(points), np.zeros(points)]
    for t in range(1, n + 1):
        curves.append((kernel * curves[-1]).mean(axis=1) + b * curves[-2] + noise[t] + c * noise[t - 1])
    np.testing.assert_allclose(sim.bands_model(b, c, points=points, burn_in=0).sample(n, 1).values, curves[2:])
