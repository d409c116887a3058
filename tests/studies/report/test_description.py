"""The draft of a paper's simulation section."""

import json
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
from studies.common.docstrings import first_sentence
from studies.config.catalog import CONF
from studies.experiments.accounts import ACCOUNTS
from studies.experiments.registry import EXPERIMENTS

pytestmark = pytest.mark.usefixtures("no_figures")
STORES = Path(__file__).parents[2] / "released" / "stores"
HEADINGS = ["Aims", "Data-generating mechanisms", "Estimands", "Methods", "Performance measures"]
HOSTILE = r"5% $x$ & \input{x} <b> *a* " + "\ue000\\bad\ue000"


def described(study, **keys):
    """The sections by heading, from the stored run alone."""
    ftslab.run(study, jobs=1, out="out", **keys)
    return sections(ftslab.open_results("out"))


def sections(results):
    pieces = re.split(r"^## (.*)\n", results.describe().to_markdown(), flags=re.M)
    return dict(zip(pieces[1::2], pieces[2::2], strict=True))


def compiles(latex):
    Path("paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{latex}\end{{document}}", "utf-8")
    return subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]).returncode == 0


def shrunk(rng, factor=1.0, size=10, note=""):
    """Shrink a mean, as in Stein et al. Then compare. More detail follows."""
    if factor == 2 and rng.random() < 0.5:
        raise ValueError("too far")
    return {"loss": (factor * rng.normal(1, 1, size).mean() - 1) ** 2}


def length(curves):
    return {"length": len(curves)}


def test_a_built_in_study_has_its_formula_values_sources_and_errors():
    text = described("rejection", process=["far1_0.245", "far1_0.49"], jump=[0, 0.3], n=30, boot=19, reps=6, seed=7)
    assert list(text) == [*HEADINGS, "Replications and precision"]
    assert "4 cells, which are all combinations of" in text["Aims"]
    mechanisms = text["Data-generating mechanisms"]
    assert mechanisms.count(r"\psi(u, v) (C_1 X_{t-1}(v)") == 1
    assert "$C_1 = 0.245$ (for `process` = `far1_0.245`) or $0.49$ (for `process` = `far1_0.49`)" in mechanisms
    assert r"$\delta = 0$ or $0.3$ (the factor `jump`)" in mechanisms
    assert "Brownian bridges" in mechanisms
    assert "Wegner and Wendler (2024)" in text["Methods"]
    assert "`boot` = $19$" in text["Methods"]

    results = ftslab.open_results("out")
    precision = text["Replications and precision"]
    largest = results.summary(criterion="rejection_rate")["se"].max()
    assert largest <= float(re.search(r"\$([\d.]+)\$ for the rejection rate", precision)[1]) < 1.1 * largest
    assert "Cells that differ only in `jump` use the same" in precision
    for fact in ("6 replications", "seed 7", f"NumPy {np.__version__}", "No replication failed", "No stopping rule"):
        assert fact in precision
    assert results.describe().to_fill_in == ["State the aim of the study."]
    assert Path("out/describe.md").read_text("utf-8") == results.describe().to_markdown()


def test_a_users_function_has_its_docstring_rules_failures_and_gaps():
    keys = {"factor": [0.5, 1, 2], "k": [1, 2], "derived": {"size": "10 * k"}, "exclude": {"k": 2, "factor": 1}}
    claims = {"small": {"criterion": "loss", "at_most": 9, "says": "The loss is small."}}
    text = described(shrunk, reps=40, precision=0.05, claims=claims, **keys)
    for fact in ("5 cells", "`k = 2 and factor = 1` are left out", "`size = 10 * k`", "The loss is small."):
        assert fact in text["Aims"]
    assert "Shrink a mean, as in Stein et al. Then compare. It is used" in text["Methods"]
    assert "`size` = $10$ (for `k` = `1`) or $20$ (for `k` = `2`)" in text["Methods"]
    results = ftslab.open_results("out")
    precision = text["Replications and precision"]
    assert f"{results.summary()['failed'].sum()} failed" in precision
    assert "were at most $0.05$, or until it had 40" in precision
    assert "Define loss." in results.describe().to_fill_in


def test_parts_and_presets_say_where_each_value_holds(write):
    study = """
        title: Two tables
        experiment: forecast_error
        reps: 2
        settings: {process: farma, predictor: mean, points: 5}
        parts:
          short: {settings: {n: 20}}
          long: {settings: {n: 30}, presets: {case: {one: {b: 0.1}, two: {b: 0.2}}}, axes: {case: [one, two]}}
    """
    write({"lab/study/two.yaml": study})
    mechanisms = described("two", config_dir="lab")["Data-generating mechanisms"]
    assert (
        "$b = 0$ in the part `short`, and $0.1$ (for `case` = `one`) or $0.2$ (for `case` = `two`) in the part"
        in mechanisms
    )
    assert "$n = 20$ in the part `short`, and $30$ in the part `long`" in mechanisms


class Halved(ftslab.SchauderARB):
    def sample(self, n, rng=None):
        curves = super().sample(n, rng)
        return curves.with_values(curves.values / 2)


@dataclass
class Declared:
    formula = ftslab.ModelFormula(r"The curves are $$X_t = \sigma Z_t.$$", {"sd": r"\sigma"})
    sd: float = 2.0
    points: int = 4

    def sample(self, n, rng):
        return self.sd * rng.normal(size=(n, self.points))


def test_a_users_process_has_its_own_formula_and_never_ours():
    mechanisms = described(length, process=[Halved(), Declared()], n=5, reps=2)["Data-generating mechanisms"]
    assert "Faber" not in mechanisms
    assert "Rachedi" not in mechanisms
    assert "Give the formula and any source of `Halved`" in mechanisms
    assert r"$$X_t = \sigma Z_t.$$" in mechanisms
    assert r"$\sigma = 2$ and `points` = $4$" in mechanisms


def test_imported_replications_state_the_estimand_and_invent_no_seed():
    table = pd.DataFrame({"method": [*"aabb"], "set": [1, 2, 1, 2], "b": [0.4, 0.8, 0.9, 1.1]})
    results = ftslab.results_from(table, ["method"], "set", estimand={"estimate": "b", "truth": 0.5})
    text = sections(results)
    assert "is $0.5$. Each replication estimates it by `b`" in text["Estimands"]
    assert "The bias is the mean of" in text["Performance measures"]
    assert "seed 0" not in text["Replications and precision"]
    assert "Describe how the data were generated." in results.describe().to_fill_in


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_format_says_what_it_lacks(version):
    shutil.copytree(STORES / f"store_v{version}", "old")
    text = sections(ftslab.open_results("old"))
    assert "It kept no formulas" in text["Aims"]
    release = json.loads(Path("old/run.json").read_text())["versions"]["ftslab"]
    assert f"ftslab {release}" in text["Replications and precision"]
    assert "stopping rule" not in text["Replications and precision"]


def test_an_ingredient_is_stored_once_and_a_merge_keeps_each_cells_values():
    for b in (0.1, 0.2):
        ftslab.run(length, process="farma", points=5, b=[0, b], n=[5, 6], reps=2, jobs=1, out=f"b{b}")
    assert json.dumps(json.loads(Path("b0.1/design.json").read_text())).count("model (23)") == 1
    merged = ftslab.merge_results("b0.1", "b0.2", out="merged")
    assert "$b = 0$, $0.1$ or $0.2$" in merged.describe().to_markdown()


def test_every_experiment_but_the_audits_has_an_account():
    assert {name for name in EXPERIMENTS if not name.endswith("_audit")} == set(ACCOUNTS)


def test_a_dataclass_without_a_docstring_has_no_first_sentence():
    assert first_sentence(Declared()) == ""


@pytest.mark.slow
def test_users_text_stays_text():
    claims = {"a`b": {"criterion": "loss", "at_most": 9, "says": HOSTILE}}
    description = ftslab.run(shrunk, note=[HOSTILE, "}{`"], claims=claims, reps=2, jobs=1).describe()
    assert r"5% \$x\$ &amp; \\input{x} &lt;b> \*a\* \\bad" in description.to_markdown()
    assert "`` a`b ``" in description.to_markdown()
    assert r"\input" not in description.to_latex()
    assert not shutil.which("pdflatex") or compiles(description.to_latex())


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_formulas_of_all_processes_compile_without_a_package():
    processes = [path.stem for path in sorted((CONF / "process").glob("*.yaml"))]
    description = ftslab.run(length, process=processes, n=12, reps=1, jobs=1).describe()
    assert not [gap for gap in description.to_fill_in if "formula" in gap]
    assert compiles(description.to_latex())


def test_a_study_on_data_names_the_series_and_allows_for_dependence():
    np.savetxt("daily.csv", ftslab.bands_model(points=6).sample(40, 0).values, delimiter=",")
    text = described("forecast_error", data="daily.csv", predictor=["mean", "last"], baseline="last")
    assert "It has 40 curves of 6 points" in text["Data-generating mechanisms"]
    assert "Each origin counts as one replication." in text["Methods"]
    assert "Those of the paired differences" in text["Replications and precision"]
    assert "allow for the dependence" in text["Replications and precision"]
