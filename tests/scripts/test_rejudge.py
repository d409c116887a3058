"""A reference result is judged again from its summary alone."""

from pathlib import Path

import ftslab
from scripts.rejudge import paired_tables, rejudge


def coin(rng, side="a"):
    return {"heads": rng.random() < 0.5}


def test_the_table_keeps_its_differences_and_its_own_number_of_replications(no_figures, no_rendering):
    Path("paper.csv").write_text("side,reps,heads\na,100,0.50\nb,100,0.99\n")
    keys = {"side": ["a", "b"], "baseline": "a", "published": "paper.csv", "jobs": 1}
    ftslab.run(coin, reps=40, out="reference", **keys)
    before = {name: Path("reference", name).read_text() for name in ("table.md", "summary.csv")}
    probe = ftslab.run(coin, reps=2, out="probe", **keys)
    rejudge(probe, Path("reference"), paired_tables(Path("reference"), probe._design))
    assert "## Paired difference" in before["table.md"]
    assert Path("reference/summary.csv").read_text() == before["summary.csv"]
    *lines, on_brackets = Path("reference/table.md").read_text().splitlines()
    assert lines == before["table.md"].splitlines()[:-1]
    assert "square brackets" in on_brackets
