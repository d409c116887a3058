"""The findings of a stored run: in Python, on the command line, on the page and in the files."""

import re
from pathlib import Path

import pandas as pd
import pytest

import ftslab

pytestmark = pytest.mark.usefixtures("no_figures")
CHOOSE = {"criterion": "loss", "over": ["m", "p"], "subject_to": {"cover": {"at_least": 0.77}}}
CLAIMS = {
    "falls": {"criterion": "loss", "falls_with": "n", "says": "The loss falls as <n> grows."},
    "covers": {"criterion": "cover", "near": 0.8, "within": 0.03},
    "border": {"criterion": "cover", "at_least": 0.8, "where": {"m": 2, "p": 1, "n": 50}},
}


def band(rng, n=50, m=1, p=1):
    """m=1 has the lowest loss but covers too little, so m=2 with p=1 is the one to use."""
    size = 5 if m == "all" else m
    if p == 9:
        raise ValueError("p is too large")
    shared = rng.normal()
    own = rng.normal(size=(200, 6, 4))[n - 1, size, p]
    return {"loss": 10 + 50 / n + size + p / 2 + shared + 0.1 * own, "cover": (0.7 if m == 1 else 0.8) + 0.02 * own}


def sweep(**keys):
    return ftslab.run(
        band, **{"n": [50, 200], "m": [1, 2, 3, "all"], "p": [1, 2], "reps": 40, "jobs": 1, "out": "out"} | keys
    )


def test_the_terminal_and_the_page_begin_with_the_findings(cli):
    results = sweep(choose=CHOOSE, claims=CLAIMS)
    findings = " ".join(note for note in results.notes if note.kind == "finding")
    lower, upper = re.match(r"m explains \d+% \((\d+) to (\d+)\) of the variation in loss, n ", findings).groups()
    assert 60 < int(lower) < 91.5 < int(upper) < 100  # the true share is 2.1875 / 2.39
    assert (
        "Of the settings whose cover is at least 0.77 at every n, m=2 with p=1 has the best loss at every n."
        in findings
    )
    assert "Of 3 claims, 1 holds, 1 fails and 1 is undecided." in findings
    assert str(results).startswith("m explains")
    assert cli("report out").startswith("m explains")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("The loss falls as &lt;n&gt; grows.") < page.index("<table")
    assert pd.read_csv("out/claims.csv")["verdict"].tolist() == ["holds", "fails", "undecided"]
    assert pd.read_csv("out/choice.csv")["in_set"].sum() == 2
    assert set(pd.read_csv("out/importance.csv")["criterion"]) == {"loss", "cover"}


def test_findings_come_from_the_store_with_the_values_own_types(cli):
    sweep()
    results = ftslab.open_results("out")
    with pytest.warns(UserWarning, match="p=1 lies on the edge"):
        choice = results.choose(**CHOOSE)
    assert repr(choice.recommended) == "{'m': 2, 'p': 1}"
    assert list(choice.to_frame()) == ["n", "m", "p", "estimate", "feasible", "gap", "gap_lower", "gap_upper", "in_set"]
    assert results.choose("loss", ["m", "p"], {"cover": {"at_least": 0.9}}).recommended is None
    assert results.importance("loss")["term"].tolist() == ["n", "m", "p", "n:m", "n:p", "m:p", "rest"]
    assert results.importance("loss.rmse", where={"m": 2}).loc[0, "share"] > 0.6
    frame = results.claims(CLAIMS)
    assert list(frame) == ["claim", "verdict", "cell", "estimate", "ci_lower", "ci_upper", "reps_needed"]
    assert frame["reps_needed"].notna().tolist() == [False, False, True]
    assert results.claims().empty

    assert "The claim low fails" in cli(["report", "out", "claims={low:{criterion:loss,at_most:5}}"])
    assert "Did you mean loss" in cli(["report", "out", "claims={low:{criterion:los,at_most:5}}"], status=2)
    assert ftslab.open_results("out").claims()["verdict"].tolist() == ["fails"]


def test_cells_that_do_not_differ_get_a_sentence_and_no_shares():
    results = ftslab.run(
        lambda rng, a=0, b=0: {"x": rng.normal(size=(2, 2))[a, b]}, a=[0, 1], b=[0, 1], reps=30, jobs=1
    )
    assert results.notes[0].startswith("The cells cannot be told apart in x")
    with pytest.warns(UserWarning, match="cannot be told apart"):
        assert results.importance("x")["share"].isna().all()


def test_failed_cells_are_named_beside_every_finding():
    results = sweep(p=[1, 2, 9])
    with pytest.warns(UserWarning, match="leaves? out"):
        assert results.importance("loss").loc[1, "share"] > 0.8
    with pytest.warns(UserWarning) as caught:
        assert results.choose("loss", ["m", "p"]).recommended == {"m": 1, "p": 1}
    assert any("leaves out 80 replications" in str(warning.message) for warning in caught)
    with pytest.warns(UserWarning, match="leaves out 80 replications"):
        assert results.claims({"low": {"criterion": "loss", "at_most": 99}})["verdict"].tolist() == ["undecided"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"claims": {"a": {"criterion": "loss", "falls_with": "size"}}}, "size is no axis"),
        ({"claims": {"a": {"criterion": "loss", "at_most": 1, "where": {"m": "al"}}}}, "No cell has m=al"),
        ({"choose": {"criterion": "loss", "over": "q"}}, "q is no axis"),
        ({"stop": "decided"}, "it has none"),
    ],
)
def test_a_bad_finding_is_refused_before_any_work(keys, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        sweep(**keys)
    assert not Path("out/replications").exists()


def test_stop_decided_goes_on_only_with_the_cells_that_matter():
    def shifted(rng, mean=0.0):
        return {"x": mean + rng.normal()}

    keys = {"mean": [0.3, 3.0, -5.0], "reps": 3000, "jobs": 1, "out": "out"}
    claims = {"positive": {"criterion": "x", "at_least": 0, "where": {"mean": [0.3, 3.0]}}}
    results = ftslab.run(shifted, claims=claims, stop="decided", **keys)
    close, clear, unclaimed = results.summary()["reps"]
    assert (clear, unclaimed) == (32, 32)
    assert 32 < close < 600
    assert not [note for note in results.notes if note.kind == "partial"]

    # The stored run remembers how it was stopped, so its bounds stay wider than those for a fixed number.
    sequential = ftslab.open_results("out").claims().iloc[0]
    fixed = ftslab.run(shifted, claims=claims, **keys | {"reps": int(close), "out": "fixed"}).claims().iloc[0]
    assert sequential["verdict"] == "holds"
    assert 0 < sequential["ci_lower"] < fixed["ci_lower"]


def test_a_studys_own_claims_do_not_refuse_a_run_of_other_cells_but_a_users_do():
    keys = {"n": 40, "level": 0.8, "boot": 20, "points": 11, "reps": 2, "jobs": 1}
    results = ftslab.run("bands_table2", **keys)
    assert "" in set(results.claims()["cell"])
    assert any(note.startswith("This run lacks the cells") for note in results.notes)
    ftslab.merge_results(results.directory, digits=2)
    with pytest.raises(ftslab.InputError, match="In the claim mine: No cell has n=100"):
        ftslab.run("bands_table2", **keys, **{"claims.mine": {"criterion": "width", "at_most": 1, "where": {"n": 100}}})


def test_a_study_with_an_estimand_can_show_its_criteria_and_checks_its_names_early():
    def mean_of(rng, theta=0.0):
        sample = rng.normal(theta, size=25)
        return {"b": sample.mean() + 0.1, "se": 0.2}

    keys = {"theta": [0, 1], "reps": 400, "jobs": 1, "criteria": ["bias", "coverage"]}
    results = ftslab.run(mean_of, estimand={"estimate": "b", "se": "se", "truth": "theta"}, **keys)
    assert results.summary(criterion="bias")["estimate"].tolist() == pytest.approx([0.1, 0.1], abs=3 * 0.2 / 20)
    assert results.criterion("coverage").target == 0.95
    with pytest.raises(ftslab.InputError, match="estimate=beta"):
        ftslab.run(mean_of, estimand={"estimate": "beta", "truth": 0}, out="other", **keys | {"criteria": ["bias"]})


def test_a_failed_claim_says_whether_its_estimate_is_a_value_or_a_difference():
    at_m_1 = {"where": {"n": 50, "p": 1}, "of": {"m": 1}}
    claims = {
        "value": {"criterion": "cover", "at_least": 0.8, "where": {"n": 50, "m": 1, "p": 1}},
        "difference": {"criterion": "cover", "above": {"m": 2}, **at_m_1},
        "distance": {"criterion": "cover", "better_than": {"m": 2}, **at_m_1},
    }
    findings = " ".join(sweep(claims=claims, best={"cover": 0.8}).notes)
    pair = "for n=50/m=1/p=1 against n=50/m=2/p=1"
    openings = {
        "The estimate for n=50/m=1/p=1": 0.7,
        f"The estimated difference {pair}": -0.1,
        f"The estimated difference in the distance from the target {pair}": 0.1,
    }
    for opening, true_value in openings.items():
        stated = re.search(rf"{opening} is (\S+) ", findings)[1]
        assert float(stated) == pytest.approx(true_value, abs=0.02)  # four standard errors of a difference


def test_a_choice_over_several_scenarios_states_its_largest_gap_in_percent_of_the_best():
    def loss(rng, n=1, m=1):
        true_means = {(1, 1): 10, (1, 2): 11, (2, 1): 15, (2, 2): 10}
        return {"loss": true_means[n, m] + 1e-4 * rng.normal()}

    results = ftslab.run(loss, n=[1, 2], m=[1, 2], reps=20, jobs=1, choose={"criterion": "loss", "over": "m"})
    assert (
        "Of the settings tried, m=2 stays closest to the best loss as n varies. "
        "Where it is furthest from the best, the gap is estimated at 10.0% and is at most 10.0%."
    ) in results.notes
