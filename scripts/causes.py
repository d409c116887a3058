"""Run the readings that test a cause of differing cells: `python -m scripts.causes`. They resume under results/."""

import pandas as pd

import studies
from scripts.scoreboard import REFERENCE, update_docs

# The reading, its study, the cells to judge it on, and the replications.
TRIALS = [
    ("brent", "bands_table3", {"n": [100, 200], "method": ["aue"]}, 250),
    ("frobenius", "cusum_table5", {"model": ["fma1_fast", "fma1_slow"]}, 1000),
    ("fixed_origin", "regions_table2", {"n": [200, 400]}, 500),
    ("wide_kernel", "regions_table1", {"n": [200, 400]}, 500),
    ("late_start", "regions_table2", {"components": [3, 4]}, 500),
    ("late_start", "bands_table3", {"n": [100, 200], "method": ["aue"]}, 250),
    ("long_test", "bands_pm10", {"part": ["table"], "horizon": [2]}, 20),
    ("refit", "bands_table3", {"n": [100], "method": ["sieve"]}, 250),
    ("own_mean", "bands_table2", {"n": [200]}, 250),
]


def trial(reading: str, study: str, keys: dict[str, list], reps: int) -> dict[str, object]:
    """Count the agreeing cells under a reading and, since few replications agree easily, under `matched` too."""
    summary = studies.run(
        study, **keys, reps=reps, reading=[reading, "matched"], out=f"results/{reading}-{study}"
    ).summary()
    judged = summary[summary["verdict"].notna()]
    agreeing = (judged["verdict"] == "agrees").groupby(judged["reading"]).sum()
    cells = " ".join(f"{key}={','.join(map(str, values))}" for key, values in keys.items())
    return {
        "reading": reading,
        "judged on": f"{study} {cells} reps={reps}",
        "cells": len(judged) // 2,
        "agree": agreeing[reading],
        "agree under matched": agreeing["matched"],
    }


if __name__ == "__main__":
    pd.DataFrame([trial(*each) for each in TRIALS]).to_csv(REFERENCE / "causes.csv", index=False)
    update_docs()
