"""The verdicts on the papers' conclusions, gathered from their studies and counted by paper."""

from collections.abc import Mapping

import pandas as pd

from studies.commands.reproduce.scoreboard import authors_of
from studies.findings.verdicts import FAILS, HOLDS, UNDECIDED
from studies.report.claims import COLUMNS, claims_frame
from studies.report.results import Results

VERDICTS = [HOLDS, FAILS, UNDECIDED]


def claims_of(results: Results) -> pd.DataFrame:
    """Return the rows of a study's claims.csv, with the reading of each even if the run has only one."""
    judged = results._study_findings.claims
    readings = " and ".join(results._design.conventions)
    frame = claims_frame(judged).assign(
        reading=[each.reading or readings for each in judged],
        says=[each.verdict.claim.sentence() for each in judged],
    )
    return frame[["reading", *COLUMNS, "says"]]


def all_claims(by_study: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join the claims of the papers' studies, and name the paper and the study of each."""
    rows = []
    for study, claims in by_study.items():
        paper = authors_of(study)
        for row in claims.to_dict("records"):
            rows.append({"paper": paper, "study": study} | row)
    return pd.DataFrame(rows, columns=["paper", "study", "reading", *COLUMNS, "says"])


def claim_counts(claims: pd.DataFrame) -> pd.DataFrame:
    """Count the verdicts of `all_claims` for each paper and reading."""
    rows = []
    for (paper, reading), group in claims.groupby(["paper", "reading"], sort=False):
        counts = [int((group["verdict"] == verdict).sum()) for verdict in VERDICTS]
        rows.append([paper, reading, len(group), *counts])
    return pd.DataFrame(rows, columns=["paper", "reading", "claims", *VERDICTS])
