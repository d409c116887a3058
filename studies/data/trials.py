"""Trying a remedy before a refusal offers it, at a cost that is bounded by that of reading the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from sim.checks import InputError
from studies.data.dataset import Dataset
from studies.data.options import ReadOptions
from studies.data.remedies import Ambiguous, AnyPeriod, Keys, NeedsKeys, Remedy, as_sentence, as_typed

# A file may need its decimal mark, its dates, a series, a column, a period and a rule for gaps, one after the other.
_LONGEST_CHAIN = 6
# The failed attempt costs up to two successful ones. With three more for the trials, a refusal costs at most five.
_READS_FOR_TRIALS = 3
# However small the table, the trials may do this much work, which takes about a fifth of a second.
_LEAST_ALLOWANCE = 400_000


class Refusal(InputError):
    """The reader's final error. `working_keys` has, for each remedy that it offers, further keys that read the file."""

    working_keys: Sequence[Keys] = ()


class OutOfWork(Exception):
    """The trials have used up their allowance."""


@dataclass
class WorkMeter:
    """Counts the reader's work, and stops the trials when they would cost more than `_READS_FOR_TRIALS` reads.

    The unit is the work of arranging one cell of a table. Work is counted and not timed, so that a file always gets
    the same message. A successful read must parse the file and arrange at least one series, so it costs no less than
    `parsing` + `cheapest_series`.
    """

    parsing: int = 0
    cheapest_series: int = 0
    spent_on_trials: int = 0
    is_trying: bool = False

    def require(self, work: int) -> None:
        """Stop a trial that cannot afford this work."""
        allowance = max(_LEAST_ALLOWANCE, _READS_FOR_TRIALS * (self.parsing + self.cheapest_series))
        if self.is_trying and self.spent_on_trials + work > allowance:
            raise OutOfWork

    def spend(self, work: int) -> None:
        """Count this work if it belongs to a trial, after checking that the trial can afford it."""
        self.require(work)
        if self.is_trying:
            self.spent_on_trials += work

    def spend_on_series(self, work: int) -> None:
        """Count the work of arranging one series, and remember the least that a series has taken."""
        if self.cheapest_series == 0 or work < self.cheapest_series:
            self.cheapest_series = work
        self.spend(work)


@dataclass
class Trials:
    """Finds out which remedies lead to curves, at once or together with the remedies of the errors that follow.

    Attributes
    ----------
    read
        Reads the table with the given keys.
    options
        The keys that the user gave.
    working
        The remedies that work, each with all the further keys that it took.
    untried
        The remedies for which the allowance of work did not suffice.
    obstacles
        The errors that the failed trials ended in.
    """

    read: Callable[[ReadOptions], Dataset]
    options: ReadOptions
    working: list[tuple[Remedy, Keys]] = field(default_factory=list)
    untried: list[Remedy] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)

    def try_out(self, remedies: Sequence[Remedy], cause: str) -> None:
        """Try each remedy for the error with this `cause`, and note it as working or as untried."""
        for remedy in remedies:
            try:
                keys = self._keys_that_read(remedy, {}, [cause])
            except OutOfWork:
                self.untried.append(remedy)
                continue
            if keys is not None:
                self.working.append((remedy, keys))

    def advice(self, error: InputError) -> list[str]:
        """Return the sentences of the refusal: the cause of the error, and what the trials have shown."""
        working_keys = [keys for _, keys in self.working]
        cause = error.cause_given(working_keys) if isinstance(error, NeedsKeys) else str(error)
        sentences = [cause]
        if self.working:
            sentences.append(as_sentence([remedy for remedy, _ in self.working]))
            # Prefer an example that can be typed as it stands.
            remedy, keys = min(self.working, key=lambda pair: isinstance(pair[1].get("period"), AnyPeriod))
            if as_typed(keys) not in remedy.text:
                sentences.append(f"It reads with {as_typed(keys)}, for example.")
        if self.untried and (not self.working or isinstance(error, Ambiguous)):
            sentences.append(f"The table is too large to try the following. {as_sentence(self.untried)}")
        elif self.obstacles and not self.working:
            sentences.append(f"No key settles that while this stands: {self.obstacles[0]}")
        return sentences

    def _keys_that_read(self, remedy: Remedy, earlier_keys: Keys, earlier_causes: list[str]) -> Keys | None:
        """Search depth first for keys that start with this remedy and give at least two curves."""
        for example in remedy.examples:
            keys = earlier_keys | example
            try:
                if len(self.read(replace(self.options, **keys)).curves) > 1:
                    return keys
            except NeedsKeys as error:
                if error.cause in earlier_causes:
                    continue  # the key has changed nothing
                if len(earlier_causes) < _LONGEST_CHAIN:
                    for next_remedy in error.remedies:
                        if all_keys := self._keys_that_read(next_remedy, keys, [*earlier_causes, error.cause]):
                            return all_keys
                self.obstacles.append(error.cause)
            except InputError as error:
                if str(error) not in earlier_causes:
                    self.obstacles.append(str(error))
        return None
