"""The findings with which a study's report begins: its claims, its choice, and which axes matter."""

from functools import cached_property

import pandas as pd

from sim.checks import InputError
from studies.common.notes import Note
from studies.findings.cells import varying_axes
from studies.findings.choice import ChoiceRequest
from studies.findings.estimands import require_results_of
from studies.findings.selection import NotSelected
from studies.report.cell_values import NoReplications, has_criterion, levels_of
from studies.report.choice import Choice, choice_in
from studies.report.claims import JudgedClaim, claims_frame, claims_notes, fault_of, study_claims
from studies.report.importance import StatedImportance, importances_in
from studies.report.stored import StoredRun
from studies.store.design import Part

FILES = {"importance": "Shares of the variation", "choice": "Settings to choose from", "claims": "Claims"}
_MOST_CRITERIA = 6  # of a part, that get shares without being asked for
_MOST_SENTENCES = 3  # on the shares of one part; the page's table has the others


def require_answerable(run: StoredRun) -> None:
    """Refuse claims, a choice or an estimand that the records cannot answer, before they are stored with them."""
    if faults := Findings(run, {}).faults():
        raise InputError(faults[0])


class Findings:
    """All that a run concludes without being asked. `criteria` are those that each part's table shows."""

    def __init__(self, run: StoredRun, criteria: dict[str, list[str]]) -> None:
        self._run = run
        self._criteria = criteria

    @cached_property
    def claims(self) -> list[JudgedClaim]:
        return study_claims(self._run)

    @cached_property
    def choices(self) -> dict[str, Choice]:
        """The answer to the key `choose`, for each part to which it applies."""
        return {part: answer for part, answer in self._answers_to_choose.items() if isinstance(answer, Choice)}

    @cached_property
    def importances(self) -> list[StatedImportance]:
        """The shares of the variation in each shown criterion, for each part with two or more axes."""
        importances = []
        for part in filter(self._has_two_axes, self._run.design.parts):
            criteria = [name for name in self._criteria.get(part.name, []) if has_criterion(self._run, part, name)]
            for criterion in criteria[:_MOST_CRITERIA]:
                importances += importances_in(self._run, part, criterion)
        return importances

    def notes(self) -> list[Note]:
        """Return the findings as sentences, followed by their warnings and remarks."""
        notes = []
        for part in self._run.design.parts:
            importances = [each for each in self.importances if each.part is part]
            of_part = [each.finding() for each in importances[:_MOST_SENTENCES]]
            of_part += [remark for each in importances for remark in each.remarks()]
            if part.name in self.choices:
                of_part += self.choices[part.name].notes
            notes += [self._in_part(part.name, note) for note in of_part]
        notes += [Note(fault, "warning") for fault in self._estimand_faults()]
        notes += claims_notes(self.claims, self._run.design.study)
        notes += self._choice_faults()
        return list(dict.fromkeys(notes))

    def faults(self) -> list[str]:
        """Say which of the study's claims, choices and estimands could not be answered."""
        claim_faults = [fault_of(each) for each in self.claims if each.fault]
        return [*claim_faults, *self._choice_faults(), *self._estimand_faults()]

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """The tables behind the sentences, under the names in `FILES`."""
        frames = {}
        if self.importances:
            tables = [self._labelled(each.frame, each.part.name, each.criterion.name) for each in self.importances]
            frames["importance"] = pd.concat(tables, ignore_index=True)
        if self.choices:
            tables = [self._labelled(choice.to_frame(), part) for part, choice in self.choices.items()]
            frames["choice"] = pd.concat(tables, ignore_index=True)
        if self.claims:
            statements = [each.verdict.claim.sentence() for each in self.claims]
            frames["claims"] = claims_frame(self.claims).assign(says=statements)
        return frames

    @cached_property
    def _answers_to_choose(self) -> dict[str, Choice | InputError]:
        """For each part with the key `choose`, the choice or the reason why none can be made."""
        answers: dict[str, Choice | InputError] = {}
        for part in self._run.design.parts:
            if not part.choose:
                continue
            try:
                answers[part.name] = choice_in(self._run, part, ChoiceRequest.from_words(part.choose))
            except (NoReplications, NotSelected):  # the run is not over, or was restricted to other cells
                continue
            except InputError as error:
                answers[part.name] = error
        return answers

    def _choice_faults(self) -> list[Note]:
        """Warn of each `choose` that no part can answer. One that reaches several parts need not suit them all."""
        parts = self._run.design.parts
        answered = [part.choose for part in parts if part.name in self.choices]
        faults = []
        for part in parts:
            answer = self._answers_to_choose.get(part.name)
            if isinstance(answer, InputError) and part.choose not in answered:
                faults.append(self._in_part(part.name, Note(f"No setting is chosen. {answer}", "warning")))
        return faults

    def _estimand_faults(self) -> list[str]:
        faults = []
        for part in self._run.design.parts:
            estimand = self._run.estimands[part.name]
            if estimand is None:
                continue
            cells = self._run.design.cells_of(part)
            try:
                require_results_of(estimand, cells, [self._run.records(cell) for cell in cells])
            except InputError as error:
                faults.append(str(error))
        return faults

    def _has_two_axes(self, part: Part) -> bool:
        levels = [levels_of(self._run, cell) for cell in self._run.design.cells_of(part)]
        return len(varying_axes(levels)) >= 2

    def _in_part(self, part: str, note: Note) -> Note:
        if len(self._run.design.parts) == 1:
            return note
        return Note(f"Part {part}: {note}", note.kind)

    def _labelled(self, frame: pd.DataFrame, part: str, criterion: str | None = None) -> pd.DataFrame:
        """Return a copy of a table with first columns for its part, if there are several, and its criterion."""
        frame = frame.copy()
        if criterion is not None:
            frame.insert(0, "criterion", criterion)
        if len(self._run.design.parts) > 1:
            frame.insert(0, "part", part, allow_duplicates=True)
        return frame
