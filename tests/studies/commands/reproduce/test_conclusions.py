"""`reproduce` counts the verdicts on the papers' conclusions."""

import pandas as pd
import pytest

from studies.commands.reproduce.conclusions import all_claims, claim_counts
from studies.commands.reproduce.reproduction import reproduce
from studies.config.overrides import from_python


def test_verdicts_are_counted_by_paper_and_reading():
    def judged(reading, *verdicts):
        return pd.DataFrame({"reading": reading, "verdict": verdicts})

    by_study = {
        "cusum_table1": pd.concat([judged("matched", "holds", "fails"), judged("printed", "undecided")]),
        "cusum_table2": judged("matched", "holds"),
        "arh_table4": judged("matched", "fails"),
    }
    assert claim_counts(all_claims(by_study)).to_numpy().tolist() == [
        ["Paparoditis, Wegner and Wendler", "matched", 3, 2, 1, 0],
        ["Paparoditis, Wegner and Wendler", "printed", 1, 0, 0, 1],
        ["Álvarez-Liébana", "matched", 1, 0, 1, 0],
    ]


@pytest.mark.slow
def test_the_conclusions_reach_the_screen_the_page_and_the_files(tmp_path, no_figures):
    keys = {"study": "regions_table2", "reps": 2, "jobs": 1, "out": str(tmp_path)}
    done = reproduce(from_python(keys), [], lambda line: None)
    claims = pd.read_csv(tmp_path / "claims.csv")
    assert claims["claim"].tolist() == ["too_low_at_small_n", "coverage_rises"]
    assert claims["verdict"].tolist() == pd.read_csv(tmp_path / "regions_table2" / "claims.csv")["verdict"].tolist()
    assert pd.read_csv(tmp_path / "claim_counts.csv").iloc[0, :3].tolist() == ["Zhu and Politis", "matched", 2]
    assert "Zhu and Politis, matched: of the conclusions," in str(done)
    assert claims["says"][1] in (tmp_path / "scoreboard.html").read_text(encoding="utf-8")
