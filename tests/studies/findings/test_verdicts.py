import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from sim import InputError
from studies.findings.claims import read_claims
from studies.findings.verdicts import judge_claim
from tests.studies.findings.tables import assert_rate_at_most, cell, table

METHODS = {"method": ["a", "b"], "n": [200, 50, 100]}


def judged(cells, is_sequential=False, **words):
    (claim,) = read_claims({"claim": {"criterion": "x"} | words})
    return judge_claim(claim, cells, is_sequential)


def errors(method, n):
    return 100 / n + (0.3 if method == "b" else 0)


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ({"of": {"method": "a"}, "below": {"method": "b"}}, "holds"),
        ({"of": {"method": "a"}, "above": {"method": "b"}}, "fails"),
        ({"of": {"method": "a"}, "better_than": {"method": "b"}}, "holds"),
        ({"of": {"method": "b"}, "better_than": {"method": "a"}, "tolerance": 0.5}, "holds"),
        ({"of": {"method": "b", "n": 200}, "below": {"n": [50, 100]}}, "holds"),
        ({"falls_with": "n"}, "holds"),
        ({"improves_with": "n", "averaged": True}, "holds"),
        ({"rises_with": "n", "where": {"method": "b"}}, "fails"),
    ],
)
def test_comparisons_and_trends_use_the_pairing(words, verdict):
    cells = table(errors, METHODS, 30, np.random.default_rng(0), noise=0.1, shared=20)
    assert judged(cells, **words).verdict == verdict


def test_a_claim_is_about_every_cell_or_about_their_mean():
    cells = table(errors, METHODS, 30, np.random.default_rng(0), noise=0.1)
    verdict = judged(cells, at_most=1.5)
    assert (verdict.verdict, verdict.cell) == ("fails", "method=b/n=50")
    assert 1.5 < verdict.ci_lower < verdict.estimate < verdict.ci_upper
    assert judged(cells, at_most=1.5, averaged=True).verdict == "holds"
    assert judged(cells, at_most=1.5, where={"n": ["100", 200.0]}).verdict == "holds"
    assert judged(cells, near=2.15, within=0.3, where={"n": 50}).verdict == "holds"
    assert judged(cells, at_most=1.5, where={"n": 7}).cell == ""


def test_a_step_that_rises_refutes_a_fall():
    cells = table(lambda n: {1: 3, 2: 1, 3: 2}[n], {"n": [1, 2, 3]}, 30, np.random.default_rng(0), noise=0.1)
    verdict = judged(cells, falls_with="n")
    assert (verdict.verdict, verdict.cell) == ("fails", "n=3 against n=2")


def test_better_means_nearer_where_the_target_is_a_number():
    coverage = {"a": 0.78, "b": 0.88}
    cells = table(lambda method: coverage[method], {"method": "ab"}, 30, np.random.default_rng(0), 0.02, target=0.8)
    verdict = judged(cells, of={"method": "a"}, better_than={"method": "b"})
    assert (verdict.verdict, verdict.estimate) == ("holds", pytest.approx(-0.06, abs=0.02))
    with pytest.raises(InputError, match="Declare that with the key best"):
        judged([cell([1, 2], None, n=n) for n in (1, 2)], improves_with="n")


def test_a_rate_has_exact_bounds_also_without_an_event():
    assert judged([cell(np.zeros(20))], at_most=0.05).verdict == "undecided"
    verdict = judged([cell(np.arange(200) < 3)], at_most=0.05)
    assert verdict.verdict == "holds"
    assert [verdict.ci_lower, verdict.ci_upper] == pytest.approx(list(stats.binomtest(3, 200).proportion_ci()))
    never = [cell(np.zeros(20), method=method) for method in "ab"]
    assert judged(never, of={"method": "a"}, below={"method": "b"}).verdict == "undecided"


def test_a_cell_without_replications_leaves_a_claim_open():
    verdict = judged([cell(np.arange(30), n=1), cell([], n=2)], at_most=99)
    assert (verdict.verdict, verdict.cell, verdict.open_cells) == ("undecided", "n=2", {"n=2"})


def test_reps_needed_is_what_a_normal_mean_takes():
    values = np.tile([-1.0, 1.0], 200)
    verdict = judged([cell(values + 0.05)], at_least=0)
    assert verdict.verdict == "undecided"
    assert verdict.reps_needed == pytest.approx((1.96 / 0.05) ** 2, rel=0.1)


@pytest.mark.parametrize(
    ("cell_count", "runs", "word", "wrong"), [(1, 1500, "at_most", "holds"), (60, 150, "at_least", "fails")]
)
def test_wrong_verdicts_are_rare_for_twenty_lognormal_values(cell_count, runs, word, wrong):
    """Student's t errs in 0.14 of these runs with one cell, and in half of them with 60."""
    rng = np.random.default_rng(0)
    verdicts = []
    for _ in range(runs):
        cells = [cell(rng.lognormal(size=20), setting=setting) for setting in range(cell_count)]
        verdicts.append(judged(cells, **{word: math.exp(0.5)}).verdict)
    assert_rate_at_most([verdict == wrong for verdict in verdicts], 0.05)


def first_verdict(values, **words):
    count = 32
    while True:
        verdict = judged([cell(values[:count])], is_sequential=True, **words).verdict
        if verdict != "undecided" or count >= len(values):
            return verdict, count
        count = math.ceil(1.25 * count)


def test_looking_again_and_again_keeps_the_error_rate_and_decides_a_clear_effect_soon():
    rng = np.random.default_rng(0)
    at_the_limit = [first_verdict(rng.exponential(size=3000), at_most=1)[0] for _ in range(250)]
    assert_rate_at_most([verdict == "holds" for verdict in at_the_limit], 0.05)
    clear = [first_verdict(rng.normal(0.3, size=3000), at_least=0) for _ in range(50)]
    assert {verdict for verdict, _ in clear} == {"holds"}
    assert np.median([count for _, count in clear]) <= 200


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ({}, "states nothing"),
        ({"at_most": 1, "falls_with": "n"}, "two statements"),
        ({"below": 0.5}, "use at_least or at_most"),
        ({"below": {"method": "b"}}, "needs of"),
        ({"at_most": 1, "of": {"method": "b"}}, "use where"),
        ({"at_mots": 1}, "Did you mean at_most"),
        ({"at_least": 2, "at_most": 1}, "is above at_most"),
        ({"at_most": 1, "averaged": "yes"}, "true or false"),
    ],
)
def test_a_bad_claim_is_named_with_its_fault(words, cause):
    with pytest.raises(InputError, match=f"In the claim claim: .*{cause}"):
        judged([], **words)


def test_very_few_replications_bound_a_probability_by_its_range_and_a_score_not_at_all():
    few = cell([0.8, 0.9])
    assert (judged([few], at_most=2).ci_lower, judged([few], at_most=2).ci_upper) == (-math.inf, math.inf)
    verdict = judged([replace(few, is_probability=True)], at_most=0.95)
    assert (verdict.verdict, verdict.ci_lower, verdict.ci_upper) == ("undecided", 0, 1)
