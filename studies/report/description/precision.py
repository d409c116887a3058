"""The section on the replications: how many there are, what failed, how precise the estimates are, and what ran."""

import itertools
import math
from collections.abc import Iterator, Sequence

import pandas as pd

from studies.common.labels import in_words, label
from studies.common.notes import of_kind
from studies.experiments.accounts import ACCOUNTS
from studies.report.description.markup import Block, code, emphasis, gap, plain, sentences
from studies.report.description.sections import display_name
from studies.report.description.values import parts_in_words, value_in_words
from studies.report.layout import shown_rows
from studies.report.notes import troubles
from studies.report.stored import StoredRun
from studies.report.summary import MISSING
from studies.store.design import Cell, Design, Part
from studies.store.provenance import RunFile

_SOFTWARE = {"ftslab": "ftslab", "python": "Python", "numpy": "NumPy", "scipy": "SciPy", "R": "R"}
_R_PACKAGE_PREFIX = "R:"  # precedes the name of an R package in run.json


def precision_section(
    run: StoredRun, summary: pd.DataFrame, comparison: pd.DataFrame, file: RunFile
) -> Iterator[Block]:
    """Write a paragraph on each part, then one on failures, and one on the seed and the software."""
    design = run.stored[0]
    for stored_part, part in zip(design.parts, run.design.parts, strict=True):
        cells = design.cells_of(stored_part)
        lead = ""
        if len(design.parts) > 1:
            lead = emphasis(f"In {parts_in_words([part.name])}.")
        yield Block(
            sentences(
                lead,
                _replications(run, cells),
                _stopping_rule(design, cells),
                _errors(run, part, summary, comparison),
                _pairing(design, stored_part, cells),
            )
        )
    warnings = [plain(note) for note in of_kind(design.notes, "warning")]
    yield Block(sentences(_failures(run, summary), *warnings))
    yield Block(_provenance(design, file))


def _replications(run: StoredRun, cells: Sequence[Cell]) -> str:
    """Say how many replications the cells have, and whether any that were planned are not stored."""
    counts = [len(run.records(cell).attempted) for cell in cells]
    if min(counts) == max(counts):
        text = f"Each cell has {_counted(counts[0], 'replication')}."
    else:
        text = f"The cells have between {min(counts):,} and {max(counts):,} replications."
    lacking = sum(cell.reps - count for cell, count in zip(cells, counts, strict=True))
    if lacking and not run.design.imported_from:
        planned = sum(cell.reps for cell in cells)
        text += " " + gap(f"The run is incomplete: {lacking:,} of the {planned:,} planned replications are not stored.")
    return text


def _stopping_rule(design: Design, cells: Sequence[Cell]) -> str:
    """Say when a cell stopped getting replications. An earlier release did not store the key `precision`."""
    setups = [cell.setup for cell in cells if cell.setup]
    distinct_precisions = {label(setup.precision): setup.precision for setup in setups if setup.precision}
    goals = []
    for precision in distinct_precisions.values():
        if isinstance(precision, dict):
            limits = in_words([f"{value_in_words(limit)} for {code(name)}" for name, limit in precision.items()])
        else:
            limits = value_in_words(precision)
        goals.append(f"its standard errors, or those of its differences from a baseline, were at most {limits}")
    if design.stop:
        goals.append("the claims about it were decided, by confidence sequences that allow for this stopping")
    if not goals:
        return "No stopping rule was used." if setups else ""
    cap = "the largest number allowed"
    if setups:
        cap = f"{max(setup.most_reps for setup in setups):,}"
    return f"A cell got further replications until {' and '.join(goals)}, or until it had {cap}."


def _errors(run: StoredRun, part: Part, summary: pd.DataFrame, comparison: pd.DataFrame) -> str:
    """State the largest Monte Carlo standard errors of a part's estimates and of its paired differences."""
    rows = shown_rows(part, summary)
    largest = _largest_errors(run, part, rows)
    if not largest:
        return "These replications give no Monte Carlo standard errors."
    texts = [f"The Monte Carlo standard errors are at most {largest}."]
    of_differences = comparison[(comparison["part"] == part.name) & comparison["criterion"].isin(rows["criterion"])]
    largest_paired = _largest_errors(run, part, of_differences)
    if largest_paired:
        texts.append(f"Those of the paired differences are at most {largest_paired}.")
    is_rate = pd.Series([run.declared(part, name).kind == "rate" for name in rows["criterion"]], rows.index)
    extreme_rates = rows[is_rate & (rows["se"] == 0) & rows["estimate"].isin([0, 1])]
    lengths = (extreme_rates["ci_upper"] - extreme_rates["ci_lower"]).dropna()
    if len(lengths):
        texts.append(
            "A rate that is estimated as 0 or 1 has no such error, but its 95% interval has a length of up to "
            f"{_rounded_up(lengths.max())}."
        )
    if run.dependence(part, *run.design.cells_of(part)).dependent:
        texts.append("The errors allow for the dependence between successive replications.")
    return sentences(*texts)


def _largest_errors(run: StoredRun, part: Part, rows: pd.DataFrame) -> str:
    """List each criterion's largest standard error in these rows, as in "0.012 for the coverage"."""
    largest = rows["se"].astype(float).groupby(rows["criterion"], sort=False).max().dropna()
    phrases = []
    for name, error in largest.items():
        words = display_name(part, run.declared(part, str(name)))
        article = "" if words == code(name) else "the "
        phrases.append(f"{_rounded_up(error)} for {article}{words}")
    return in_words(phrases)


def _rounded_up(number: float) -> str:
    """Round to two significant digits, upwards so that "at most" stays true."""
    if number <= 0 or not math.isfinite(number):
        return value_in_words(float(number))
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    units = round(number / unit, 6)  # or an error of floating point could raise a whole number to the next one
    return value_in_words(math.ceil(units) * unit)


def _pairing(design: Design, part: Part, cells: Sequence[Cell]) -> str:
    """Say which of a part's cells use the same random numbers, so that their comparisons are paired."""
    if len(cells) < 2:
        return ""
    if design.imported_from:
        return "Replications with the same number in different cells are treated as paired."
    stream_count = len({cell.stream for cell in cells})
    paired_axes = [code(axis) for axis in part.axes if _keeps_the_stream(axis, cells)]
    if stream_count == 1:
        text = "All cells use the same random numbers in each replication, so every comparison is paired."
    elif paired_axes:
        text = (
            f"Cells that differ only in {in_words(paired_axes)} use the same random numbers in each replication, so "
            "their comparisons are paired."
        )
    elif stream_count < len(cells):
        text = "Cells with the same data-generating settings use the same random numbers, and so are paired."
    else:
        return "The cells use independent random numbers."
    account = ACCOUNTS.get(part.experiment)
    return sentences(text, account.pairing) if account else text


def _keeps_the_stream(axis: str, cells: Sequence[Cell]) -> bool:
    """Whether some cells differ in this axis alone, and all that do so have the same stream."""
    streams: dict[tuple[str, ...], list[str]] = {}
    for cell in cells:
        factors = cell.factors | {"reading": cell.reading}
        others = tuple(text for name, text in factors.items() if name != axis)
        streams.setdefault(others, []).append(cell.stream)
    groups = [group for group in streams.values() if len(group) > 1]
    if groups:
        return all(len(set(group)) == 1 for group in groups)

    # Each value of the axis has other factors of its own, as each method has its own tuning. The axis then keeps the
    # stream if all its values have the same set of streams.
    by_value: dict[str, set[str]] = {}
    for cell in cells:
        by_value.setdefault(cell.factors.get(axis, cell.reading), set()).add(cell.stream)
    return len(by_value) > 1 and all(one == other for one, other in itertools.pairwise(by_value.values()))


def _failures(run: StoredRun, summary: pd.DataFrame) -> str:
    """Count the replications that failed, that gave a warning, or that lack a value."""
    design = run.stored[0]
    cells_by_key = {cell.key: cell for cell in design.cells}  # cells that share their records count once
    records = [run.records(cell) for cell in cells_by_key.values()]
    failed = [len(each.failures) for each in records]
    causes = troubles(run)
    texts = [] if design.imported_from else ["No replication failed."]
    if any(failed):
        attempted = sum(len(each.attempted) for each in records)
        commonest = next(cause for cause in causes if cause.kind == "failed")
        texts = [
            f"Of all {attempted:,} replications, {sum(failed):,} failed, with at most {max(failed):,} in one cell. The "
            f"estimates are over the others.",
            f"The commonest cause, in {commonest.count:,} of them, was “{plain(commonest.message)}”.",
            gap("Say whether the failures may bias the comparison."),
        ]
    warned = sum(cause.count for cause in causes if cause.kind == "warned")
    if warned:
        commonest = next(cause for cause in causes if cause.kind == "warned")
        texts.append(
            f"There was a warning in {_counted(warned, 'replication')}, most often “{plain(commonest.message)}”."
        )
    incomplete = summary[summary[MISSING].fillna(0) > 0]
    if len(incomplete):
        names = in_words([code(name) for name in incomplete["criterion"].unique()])
        most = _counted(int(incomplete[MISSING].max()), "replication")
        texts.append(f"Values of {names} are missing in up to {most} of a cell, and their estimates use the rest.")
    return sentences(*texts) or "No value is missing."


def _provenance(design: Design, file: RunFile) -> str:
    """State the seed and the versions of the software."""
    if design.imported_from:
        return gap("Give the seed, the stopping rule, any failed replications, and the software with its versions.")
    seed = f"All random numbers derive from the seed {design.seed}."
    software = [plain(f"{name} {' or '.join(versions)}") for name, versions in _software_versions(file).items()]
    if not software:
        return sentences(seed, gap("Give the versions of the software."))
    return sentences(seed, f"The replications were computed with {in_words(software)}.")


def _software_versions(file: RunFile) -> dict[str, list[str]]:
    """Return the versions of each program to cite. A run that was resumed or merged may have used several."""
    versions: dict[str, list[str]] = {}
    for environment in file.environments:
        for package, version in environment.items():
            if package in _SOFTWARE:
                name = _SOFTWARE[package]
            elif package.startswith(_R_PACKAGE_PREFIX):
                name = f"the R package {package.removeprefix(_R_PACKAGE_PREFIX)}"
            else:
                continue
            if version and str(version) not in versions.get(name, []):
                versions.setdefault(name, []).append(str(version))
    return versions


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
