"""Two facts about the published ARH tables, beside ours: `python -m scripts.arh_facts`."""

import numpy as np
import pandas as pd

from scripts.scoreboard import reference_summaries

REPLICATIONS = 500
# .992 between .078 and .068, and .008 between .096 and .076
MISPRINTS = ("arh_table10/n=5250/scenario=13/estimator=kernel_0.25", "arh_table11/n=5750/scenario=17/estimator=bosq")


def cells() -> pd.DataFrame:
    """Return the published and our exceedance rates. `column` identifies a column of a table, down which n grows."""
    summaries = [summary for study, summary in reference_summaries().items() if study.startswith("arh")]
    rows = (
        pd.concat(summaries).query("reading == 'matched' and criterion == 'exceedance_rate'").dropna(subset="published")
    )
    return rows.assign(column=rows["cell"].str.replace(r"/n=\d+", "", regex=True)).sort_values(["column", "n"])


def roughness(rows: pd.DataFrame, name: str) -> pd.Series:
    """Divide each squared second difference down a column by its variance, 6p(1 − p) / reps if independent."""
    rates = rows.groupby("column")[name]
    before = rates.shift(1)
    here = rows[name]
    after = rates.shift(-1)
    mean = (before + here + after) / 3
    variance = 6 * mean * (1 - mean) / REPLICATIONS
    return ((before - 2 * here + after) ** 2 / variance.replace(0, np.nan)).dropna()


if __name__ == "__main__":
    table = cells().reset_index(drop=True)
    table["published"] = table["published"].mask(table["cell"].str.startswith(MISPRINTS))
    for name in ("published", "estimate"):
        ratios = roughness(table, name)
        print(f"{name}: {len(ratios)} second differences, with a mean ratio of {ratios.mean():.2f}")
    shared = table[
        table["cell"].str.contains(r"table13/.*scenario=24/|table6/.*scenario=12/") & table["cell"].str.contains("bosq")
    ]
    print(
        shared.assign(count=REPLICATIONS * shared["published"])
        .sort_values("n")[["cell", "count"]]
        .to_string(index=False)
    )
