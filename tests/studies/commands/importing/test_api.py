from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab

pytestmark = pytest.mark.usefixtures("no_figures")
ESTIMAND = {"estimate": "b", "se": "se", "truth": 0.5}
# What rsimsum 0.13.0 prints for the replications of White and Royston (2009), with the Monte Carlo errors.
RSIMSUM = {
    "bias": [(0.0168, 0.0048), (0.0009, 0.0042), (-0.0012, 0.0043)],
    "empirical_se": [(0.1511, 0.0034), (0.1320, 0.0030), (0.1344, 0.0030)],
    "mse": [(0.0231, 0.0011), (0.0174, 0.0009), (0.0181, 0.0009)],
    "model_se": [(0.1471, 0.0005), (0.1349, 0.0006), (0.1338, 0.0006)],
    "coverage": [(0.943, 0.0073), (0.949, 0.0070), (0.943, 0.0073)],
    "power": [(0.946, 0.0071), (0.969, 0.0055), (0.963, 0.0060)],
}


def table(rows=40):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=rows)
    frames = [
        pd.DataFrame(
            {"dataset": np.arange(1, rows + 1), "method": method, "m": m, "b": (0.5 + m * shift + shared).round(4)}
        )
        for method, shift in (("plain", 0.0), ("none", 0.25))
        for m in (1, 2)
    ]
    return pd.concat(frames, ignore_index=True).assign(se=1.25, converged=lambda frame: frame["b"] > 0)


def test_the_criteria_of_an_estimand_are_those_of_rsimsum(real_data):
    results = ftslab.results_from(real_data("raw/MIsim.rda"), axes=["method"], rep="dataset", estimand=ESTIMAND)
    for criterion, expected in RSIMSUM.items():
        rows = results.summary(criterion=criterion).set_index("method").loc[["CC", "MI_LOGT", "MI_T"]]
        estimates, errors = zip(*expected, strict=True)
        assert rows["estimate"].tolist() == pytest.approx(estimates, abs=5.1e-5)
        # rsimsum's error of a standard deviation assumes normal estimates, and ours does not.
        assert rows["se"].tolist() == pytest.approx(errors, abs=5.1e-5, rel=0.15 if criterion == "empirical_se" else 0)


def test_rows_are_paired_by_rep_whatever_their_order_and_the_results_open_again():
    shuffled = table().sample(frac=1, random_state=0).iloc[5:]
    ftslab.results_from(shuffled, ["method", "m"], "dataset", "out", estimand=ESTIMAND, baseline="plain")
    results = ftslab.open_results("out")
    differences = results.comparison(method="none", criterion="bias").sort_values("m")
    assert differences["difference"].tolist() == pytest.approx([0.25, 0.5], abs=1e-4)
    assert differences["se"].max() < 1e-4
    assert not [note for note in results.notes if note.kind == "partial"]
    assert results.criterion("converged").kind == "rate"
    assert results.to_frame()["rep"].max() == 40
    assert results.choose("mse", ["method", "m"], where={"method": "none"}).recommended == {"method": "none", "m": 1}


def test_a_missing_value_is_missing_for_its_criterion_alone():
    frame = table().astype({"converged": object})
    frame.loc[:2, "se"] = np.nan
    frame.loc[5, "converged"] = None
    summary = ftslab.results_from(frame, ["method", "m"], "dataset", estimand=ESTIMAND).summary(method="plain", m=1)
    assert summary.set_index("criterion").loc[["bias", "coverage", "converged"], "reps"].tolist() == [40, 37, 39]


@pytest.mark.slow
@pytest.mark.parametrize(
    "save",
    [
        lambda frame, path: frame.to_csv(path),
        lambda frame, path: frame.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig"),
        lambda frame, path: Path(path).write_text("My study\n\n" + frame.to_csv(sep=" ", index_label=False)),
        lambda frame, path: frame.to_parquet(path),
        lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    ],
)
def test_a_file_gives_what_its_frame_gives(save):
    frame = table(8)
    save(frame, "table.xlsx")  # the content decides the format
    expected = ftslab.results_from(frame, ["method", "m"], "dataset", "one").summary()
    pd.testing.assert_frame_equal(
        ftslab.results_from("table.xlsx", ["method", "m"], "dataset", "two").summary(), expected
    )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (
            lambda frame: pd.concat([frame, frame.iloc[[3]]]),
            "Row 34 is a duplicate of row 5: both have method=plain, m=1, dataset=4",
        ),
        (lambda frame: frame.rename(columns={"dataset": "data_set"}), "no column dataset. Did you mean data_set"),
        (
            lambda frame: frame.assign(b=frame["b"].astype(object).mask(frame.index == 6, "oops")),
            "Row 8 has the text 'oops' .* column b",
        ),
        (lambda frame: frame.assign(m=frame["m"].mask(frame.index == 1)), "Row 3 has no value in the column m"),
        (lambda frame: frame.rename(columns={"b": "beta"}), "estimate=b, but there is no such result"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(damage, cause):
    damage(table(8)).to_csv("table.csv", index=False)
    with pytest.raises(ftslab.InputError, match=cause):
        ftslab.results_from("table.csv", ["method", "m"], "dataset", "out", estimand=ESTIMAND)
    assert not Path("out").exists()


def test_another_table_replaces_the_first_but_never_a_run():
    ftslab.results_from(table(), ["method", "m"], "dataset", "out")
    again = ftslab.results_from(table().assign(b=1.5), ["method", "m"], "dataset", "out")
    assert set(again.summary(criterion="b")["estimate"]) == {1.5}
    ftslab.run(lambda rng: {"x": rng.normal()}, reps=3, jobs=1, out="run")
    with pytest.raises(ftslab.InputError, match="Give another out"):
        ftslab.results_from(table(), ["method", "m"], "dataset", "run")
