"""What the reader says: its findings and remarks, and where it cannot decide, the keys that would."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sim.checks import InputError
from studies.data.dataset import Dataset
from studies.data.options import ReadOptions

_DEEPEST = 4  # keys that may have to follow one another


@dataclass
class Account:
    """`findings` are each rule's conclusion with its evidence, by topic. `remarks` say what was done to the data."""

    findings: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def found(self, topic: str, conclusion: str) -> None:
        self.findings[topic] = conclusion

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def copy(self) -> "Account":
        return Account(self.findings.copy(), self.remarks.copy())


class Offer(NamedTuple):
    """Advice in `words`, and `examples` of the keys that someone who follows it might give."""

    words: str
    examples: list[dict[str, Any]]


def offer(condition: str = "", **keys: Any) -> Offer:
    written = " ".join(
        f"{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in keys.items()
    )
    return Offer(f"give {written} {condition}".strip(), [keys])


def choice(key: str, names: list[str], **others: Any) -> Offer:
    return Offer(f"choose one with {key}=NAME", [{key: name} | others for name in names[:3]])


class Doubt(InputError):
    """A refusal that one of the `offers` may settle."""

    def __init__(self, cause: str, *offers: Offer) -> None:
        advice = ", or ".join(own.words for own in offers)
        if advice.startswith("give "):
            advice = advice.replace(", or give ", " or ")
        super().__init__(f"{cause} {advice[:1].upper()}{advice[1:]}." if offers else cause)
        self.cause = cause
        self.offers = offers


class SeveralSeries(Doubt):
    """A table holds the series of these `names`, and no key has chosen among them."""

    names: list[str]

    @classmethod
    def named(cls, cause: str, names: list[str], key: str, *others: Offer) -> "SeveralSeries":
        doubt = cls(cause, choice(key, names), offer(series="all"), *others)
        doubt.names = names
        return doubt


def advised(read: Callable[[ReadOptions], Dataset], options: ReadOptions, tries: int) -> Dataset:
    """Read, and before a refusal offers a key, try it. After so many `tries`, the others are offered untried."""
    try:
        return read(options)
    except Doubt as doubt:
        trial = _Trial(read, tries)
        working = [own for own in doubt.offers if trial.works(own, options, _DEEPEST)]
        if working or not trial.obstacles:
            raise Doubt(doubt.cause, *working) from None
        raise InputError(f"{doubt.cause} No key settles that while this stands: {trial.obstacles[0]}") from None


@dataclass
class _Trial:
    read: Callable[[ReadOptions], Dataset]
    tries: int
    obstacles: list[str] = field(default_factory=list)

    def works(self, advice: Offer, options: ReadOptions, depth: int) -> bool:
        """Whether it gives curves, at once or with the advice of the next refusal."""
        for keys in advice.examples:
            if all(getattr(options, key) == value for key, value in keys.items()):
                continue
            self.tries -= 1
            if self.tries < 0:
                return True
            try:
                followed = replace(options, **keys)
                if len(self.read(followed).curves) > 1:
                    return True
            except Doubt as doubt:
                if depth and any(self.works(own, followed, depth - 1) for own in doubt.offers):
                    return True
                self.obstacles.append(doubt.cause)
            except InputError as error:
                self.obstacles.append(str(error))
        return False
