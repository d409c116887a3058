"""What `reproduce` prints."""

import pandas as pd

from studies.commands.reproduce.result import Reproduction
from studies.published.papers import published_cells


def test_the_opening_sentence_counts_weak_agreements_apart_as_the_table_does(tmp_path):
    cells = list(published_cells("cusum_table4"))
    verdicts = ["agrees"] * 33 + ["close", "differs", "differs"]
    weak = ["rare"] * 3 + [None] * 33
    done = Reproduction(tmp_path)
    done.summaries["cusum_table4"] = pd.DataFrame(
        {"cell": cells, "reading": "matched", "verdict": verdicts, "weak": weak}
    )
    done._claims["cusum_table4"] = pd.DataFrame()
    assert "of 36 cells, 30 agree, 3 more agree but say little, 1 is close and 2 differ." in " ".join(str(done).split())
    assert done.summary().loc[0, ["agrees", "rare"]].tolist() == [30, 3]
