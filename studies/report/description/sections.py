"""The aims, data-generating mechanisms, estimands, methods and performance measures of a stored run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sim.checks import listed
from studies.common.criterion import Criterion
from studies.common.labels import NOT_APPLICABLE, in_words, label
from studies.experiments.accounts import ACCOUNTS, OF_THE_DATA, OPTIONAL, Account
from studies.experiments.criteria import base_of, is_frequency
from studies.experiments.declarations import BUILT_IN, REJECTION_RATE
from studies.findings.claims import read_claims
from studies.findings.limits import Limits
from studies.report.description import earlier_formats
from studies.report.description.ingredients import paragraphs_on, settings_of
from studies.report.description.markup import (
    Block,
    code,
    emphasis,
    from_docstring,
    from_formula,
    from_label,
    gap,
    plain,
    sentences,
)
from studies.report.description.values import listing, parts_in_words, settings_in_words, value_in_words
from studies.report.display import Names
from studies.report.layout import shown_rows
from studies.report.stored import StoredRun
from studies.store.cell_setup import EXPERIMENT, MEASURE, Ingredient
from studies.store.design import Cell, Part
from studies.store.provenance import RunFile


class Sections:
    """The sections of the draft, each written by one method. What several parts of a study share is said once."""

    def __init__(self, run: StoredRun, summary: pd.DataFrame, file: RunFile) -> None:
        self._run = run
        self._design = design = run.stored[0]
        self._summary = summary
        self._file = file
        self._cells = [cell for cell in design.cells if cell.setup]
        # The cells that an earlier release stored have no setup. Nor have imported ones, which are described apart.
        without_setup = {cell.part for cell in design.cells if not cell.setup and not design.imported_from}
        self._earlier_parts = [part for part in design.parts if part.name in without_setup]

    def aims(self) -> Iterator[Block]:
        """Give the title, the factors of each part, and the questions that the study was set to answer."""
        design = self._design
        opening = "We describe the study in the order that Morris, White and Crowther (2019) recommend."
        if design.imported_from or design.title == design.study:
            yield Block(sentences(opening, gap("State the aim of the study.")))
        else:
            yield Block(f"{opening} Its subject is “{plain(design.title)}”.")
        if self._earlier_parts:
            yield Block(earlier_formats.WHAT_IS_MISSING)
        for part in design.parts:
            yield Block(sentences(self._factors(part), *self._rules(part), self._baseline(part), _choice(part)))
        claims = []
        for part in design.parts:
            claims += [(claim.name, claim.sentence()) for claim in read_claims(part.claims)]
        if claims:
            yield Block("The study examines these claims:")
        for name, sentence in dict.fromkeys(claims):
            yield Block(f"{code(name)}: {plain(sentence)}", "item")

    def mechanisms(self) -> Iterator[Block]:
        """Define the processes and name the data sets, with the sizes and the changes that the experiments add."""
        if self._design.imported_from:
            source = f"The replications were computed elsewhere, and read from {plain(self._design.imported_from)}."
            yield Block(sentences(source, gap("Describe how the data were generated.")))
        yield from paragraphs_on("process", self._cells)
        yield from paragraphs_on("data", self._cells)
        for parts, cells in self._by_experiment():
            roles = {ingredient.role for ingredient in _ingredients(cells)}
            if roles & {"process", "data"}:
                text = self._data_of_experiment(parts[0], cells)
            else:
                name = code(_experiment(cells).class_name)
                text = gap(f"Describe how {name} generates its data. Its settings are listed under Methods.")
            if text:
                yield Block(sentences(self._lead(parts), text))
        for part in self._earlier_parts:
            config = self._file.config.get(part.name, {})
            yield from earlier_formats.components(["process", "data"], config, self._lead([part]))
            yield Block(sentences(self._lead([part]), gap("Give the formula of each process, or the data's source.")))

    def estimands(self) -> Iterator[Block]:
        """Say what the methods aim at."""
        parts_by_text: dict[str, list[Part]] = {}
        for part in self._design.parts:
            parts_by_text.setdefault(self._estimand(part), []).append(part)
        for text, parts in parts_by_text.items():
            yield Block(sentences(self._lead(parts), text))

    def methods(self) -> Iterator[Block]:
        """Say what a replication does, and describe each method with its source and its settings."""
        if self._design.imported_from:
            yield Block(gap("Describe the methods, and cite their sources."))
        for parts, cells in self._by_experiment():
            yield Block(sentences(self._lead(parts), self._replication(parts[0], cells)))
        yield from paragraphs_on("method", self._cells)
        yield from paragraphs_on("predictor", self._cells)
        for part in self._earlier_parts:
            yield from self._earlier_methods(part)
        if self._earlier_parts:
            yield Block(earlier_formats.sources(self._file))
        readings = [code(reading) for reading, settings in self._design.conventions.items() if settings]
        if readings:
            yield Block(f"What the original paper leaves open is set as in ftslab's reading {listing(readings, 'or')}.")

    def performance_measures(self) -> Iterator[Block]:
        """Define each criterion of the tables, and say which of its values is best."""
        definitions = []
        for part in self._run.design.parts:
            for name in shown_rows(part, self._summary)["criterion"].unique():
                definitions.append(self._criterion(part, name))
        yield Block("Each of these measures is estimated over the replications of a cell:")
        for definition in dict.fromkeys(definitions):
            yield Block(definition, "item")

    def _lead(self, parts: list[Part]) -> str:
        """Name the parts that a paragraph is about, unless it is about all."""
        if len(parts) == len(self._design.parts):
            return ""
        return emphasis(f"In {parts_in_words([part.name for part in parts])}.")

    def _by_experiment(self) -> Iterator[tuple[list[Part], list[Cell]]]:
        """Yield the parts and the cells of each experiment, apart from the cells that have no stored setup."""
        for experiment in dict.fromkeys(part.experiment for part in self._design.parts):
            parts = [part for part in self._design.parts if part.experiment == experiment]
            names = {part.name for part in parts}
            cells = [cell for cell in self._cells if cell.part in names]
            if cells:
                yield parts, cells

    def _factors(self, part: Part) -> str:
        """Say how many cells a part has, and list the axes that vary with their values."""
        design = self._design
        cells = design.cells_of(part)
        subject = "The design"
        if len(design.parts) > 1:
            subject = f"The part {code(part.name)}"
            if part.title not in ("", design.title):
                subject += f", “{plain(part.title)}”,"
        factors = []
        combinations = 1
        for axis in part.axes:
            if axis == "reading":
                values: list[Any] = list(dict.fromkeys(cell.reading for cell in cells))
            else:
                by_text = {cell.factors[axis]: cell.value(axis) for cell in cells}
                values = [by_text[text] for text in design.levels(part, axis) if text != NOT_APPLICABLE]
            combinations *= len(values)
            if len(values) > 1:
                factors.append(f"{code(axis)} ({listing(map(value_in_words, values), 'or')})")
        if not factors:
            return f"{subject} has a single cell."
        if combinations == len(cells) and len(factors) > 1:
            return f"{subject} has {len(cells):,} cells, which are all combinations of {in_words(factors)}."
        text = f"{subject} has {len(cells):,} cells, and varies {in_words(factors)}."
        if any(NOT_APPLICABLE in cell.factors.values() for cell in cells):
            text += " A factor is varied only where it has an effect."
        return text

    def _rules(self, part: Part) -> Iterator[str]:
        """Put a part's keys `exclude`, `derived` and `null` into words."""
        conditions = {key: [code(text) for text in texts] for key, texts in part.rules.items()}
        if "exclude" in conditions:
            yield f"Cells with {', or with '.join(conditions['exclude'])} are left out."
        if "derived" in conditions:
            yield f"In each cell, {in_words(conditions['derived'])}."
        if "null" in conditions:
            yield f"The null hypothesis holds in the cells with {', or with '.join(conditions['null'])}."

    def _baseline(self, part: Part) -> str:
        levels = [f"{code(axis)} = {code(level)}" for axis, level in part.baseline_levels.items()]
        if not levels:
            return ""
        return f"The cells are compared with those that have {in_words(levels)}."

    def _data_of_experiment(self, part: Part, cells: list[Cell]) -> str:
        """Describe the experiment's own settings that shape the data, such as the length of a series and a jump."""
        account = ACCOUNTS.get(part.experiment, Account("", ""))
        names = [name for name in _settings_to_mention(part, cells) if _is_of_the_data(name, part, cells)]
        texts = []
        if "n" in names and (length := _values_of_settings(cells, ["n"], {"n": "n"})):
            texts.append(f"The number of curves in a series is {length}.")
        if "jump" in names:
            texts.append(from_formula(account.change))
        texts += _explanations(part, names)
        others = _values_of_settings(cells, [name for name in names if name != "n"], account.symbols)
        if others:
            texts.append(f"Here {others}.")
        return sentences(*texts)

    def _estimand(self, part: Part) -> str:
        """Describe a part's estimand: that of its key `estimand`, or else that of its built-in experiment."""
        if part.estimand:
            words = part.estimand
            truth = words["truth"]
            value = f"is given by {code(truth)}" if isinstance(truth, str) else f"is {value_in_words(truth)}"
            text = f"The true value of the estimand {value}. Each replication estimates it by {code(words['estimate'])}"
            if words.get("se"):
                text += f", with the standard error {code(words['se'])}"
            return sentences(f"{text}.", gap("Say which quantity it is."))
        if part.experiment in ACCOUNTS:
            return from_formula(ACCOUNTS[part.experiment].estimand)
        return gap("Name the estimand, or the target of the forecast or the hypothesis of the test.")

    def _replication(self, part: Part, cells: list[Cell]) -> str:
        """Say what one replication computes, with the experiment's settings that do not shape the data."""
        names = [name for name in _settings_to_mention(part, cells) if not _is_of_the_data(name, part, cells)]
        account = ACCOUNTS.get(part.experiment)
        if account:
            texts = [from_formula(account.replication), *_explanations(part, names)]
            if values := _values_of_settings(cells, names, account.symbols):
                texts.append(f"Here {values}.")
            return sentences(*texts)
        experiment = _experiment(cells)
        texts = [f"One replication is computed by {code(experiment.class_name)}.", from_docstring(experiment.summary)]
        if values := _values_of_settings(cells, names, {}):
            texts.append(f"It is used with {values}.")
        return sentences(*texts, gap("Say in full what it computes, and cite the methods that it applies."))

    def _earlier_methods(self, part: Part) -> Iterator[Block]:
        """Describe the replication and the methods of a part that an earlier release stored."""
        config = self._file.config.get(part.name, {})
        account = ACCOUNTS.get(part.experiment)
        keys = earlier_formats.keys_of_experiment(config)
        if account:
            text = from_formula(account.replication)
            values = earlier_formats.stored_values(keys, account.symbols)
        else:
            text = sentences(f"One replication is computed by {code(part.experiment)}.", gap("Say what it computes."))
            values = earlier_formats.stored_values(keys)
        yield Block(sentences(self._lead([part]), text, values))
        yield from earlier_formats.components(["method", "predictor"], config, self._lead([part]))

    def _criterion(self, part: Part, name: str) -> str:
        """Define a criterion, and say which value is best. One such as `mse.sd` is defined through its base, `mse`."""
        criterion = self._run.declared(part, name)
        subject = f"The {display_name(part, criterion)}"
        if display_name(part, criterion) == code(name):
            subject = f"The measure {code(name)}"
        if is_frequency(name):
            return f"{subject} is the share of the replications with that value of {code(base_of(name))}."
        base = self._run.declared(part, base_of(name))
        if base.name != name:
            subject += f" is taken over the replications, where {display_name(part, base)}"
        measure = _measure_named(base.name, self._cells)
        if base.meaning:
            definition = f"{subject} is {plain(base.meaning)}."
        elif measure and measure.summary:
            definition = f"{subject} is computed by {code(measure.class_name)}. {from_docstring(measure.summary)}"
        else:
            what = "a share of the replications" if base.kind == "rate" else "a number from each replication"
            if base.name == name and base.kind != "rate":
                what = f"the mean of {what}"
            definition = sentences(f"{subject} is {what}.", gap(f"Define {code(base.name)}."))
        return sentences(definition, _best_value(part, criterion, is_declared=bool(base.meaning)))


def display_name(part: Part, criterion: Criterion) -> str:
    """Return the user's label of a criterion, or else its display name, or else its name in typewriter type."""
    names = Names(part.style.get("labels") or {})
    if criterion.name in names:
        return from_label(names.of(criterion.name))
    if criterion.meaning or criterion.display_name != criterion.name:
        return plain(criterion.display_name)
    return code(criterion.name)


def _best_value(part: Part, criterion: Criterion, is_declared: bool) -> str:
    """Say which value of a criterion is best.

    The default target of a user's criterion is a guess from its name, so the draft does not state it.
    """
    best = part.style.get("best")
    given = best.get(criterion.name) if isinstance(best, dict) else best
    if given is not None:
        criterion = replace(criterion, target=given)
    elif criterion is BUILT_IN[REJECTION_RATE]:
        return "Under the null hypothesis it is the size, which should be near that level, and otherwise the power."
    elif not is_declared or criterion.target is None:
        return ""
    if criterion.target_setting:
        return "It should be near the nominal level."
    return f"The best value is {plain(criterion.goal)}."


def _choice(part: Part) -> str:
    """Put a part's key `choose` into words."""
    if not part.choose:
        return ""
    over = in_words([code(axis) for axis in listed(part.choose["over"])])
    text = f"One aim is to choose {over} by {code(part.choose['criterion'])}"
    limits = part.choose.get("subject_to") or {}
    conditions = [f"{code(name)} is {Limits.from_words(words)}" for name, words in limits.items()]
    if conditions:
        text += f", among the settings at which {in_words(conditions)}"
    return f"{text}."


def _ingredients(cells: list[Cell]) -> Iterator[Ingredient]:
    for cell in cells:
        if cell.setup:
            yield from cell.setup.ingredients


def _measure_named(name: str, cells: list[Cell]) -> Ingredient | None:
    """Find the user's measure that computes the criterion of this name."""
    for ingredient in _ingredients(cells):
        if ingredient.role == MEASURE and ingredient.name == name:
            return ingredient
    return None


def _experiment(cells: list[Cell]) -> Ingredient:
    return next(ingredient for ingredient in _ingredients(cells) if ingredient.role == EXPERIMENT)


def _settings_to_mention(part: Part, cells: list[Cell]) -> list[str]:
    """Name the experiment's settings, apart from the optional ones that are switched off in every cell."""
    names = []
    for cell in cells:
        for name, value in settings_of(cell, EXPERIMENT).settings.items():
            if not _is_switched_off(name, value, part):
                names.append(name)
    return list(dict.fromkeys(names))


def _is_switched_off(name: str, value: Any, part: Part) -> bool:
    """Whether this is one of ftslab's optional settings, at the value at which it does nothing.

    In a user's experiment only `transform` is taken to be ftslab's.
    """
    if name not in OPTIONAL or (part.experiment not in ACCOUNTS and name != "transform"):
        return False
    value_when_off, _ = OPTIONAL[name]
    return label(value) == label(value_when_off)


def _is_of_the_data(name: str, part: Part, cells: list[Cell]) -> bool:
    """Whether a setting shapes the data. In a user's experiment, that is known only of the series' length `n`."""
    if part.experiment in ACCOUNTS:
        return name in OF_THE_DATA
    return name == "n" and any(ingredient.role == "process" for ingredient in _ingredients(cells))


def _explanations(part: Part, names: list[str]) -> list[str]:
    """Return the sentence that explains each optional setting of a built-in experiment among these `names`."""
    if part.experiment not in ACCOUNTS:
        return []
    return [from_formula(OPTIONAL[name][1]) for name in names if name in OPTIONAL]


def _values_of_settings(cells: list[Cell], names: list[str], symbols: Mapping[str, str]) -> str:
    """List these settings of the experiment with the values that they have in the cells."""
    selected = []
    for cell in cells:
        whole = settings_of(cell, EXPERIMENT)
        settings = {name: whole.settings[name] for name in names if name in whole.settings}
        selected.append(replace(whole, settings=settings))
    return settings_in_words(selected, symbols)
