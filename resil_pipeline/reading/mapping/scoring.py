"""The one rule by which a column, or a kind of file, is chosen: a clear winner, or a question.

A column gets the score of the best sign that it `fits`, `plus` any further points, and no more than
any `at_most` allows. The signs are in evidence.py. The scores mean:

    13   the header says the field, and more exactly than a plain one does
    10   the header says the field and nothing else
    6-9  the header says the field, but so might that of something else
    1-5  only the values could be the field
    0    it cannot be the field
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from resil_pipeline.home.section import Expression
from resil_pipeline.reading.header import headers_named
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.sample import Sample, Test

CLEAR = 10
LEAD = 3


class Sign(NamedTuple):
    effect: str
    points: int
    test: Test


fits, plus, at_most = (partial(Sign, effect) for effect in ("fits", "plus", "at most"))


@dataclass(frozen=True)
class Line:
    """One line under [columns]."""

    field: str
    headers: tuple[str | Expression, ...]
    """With none, `polled` and `time` are true, and any other field is left out."""

    @property
    def named(self) -> list[str]:
        return headers_named(self.headers)


@dataclass(frozen=True)
class Candidate:
    line: Line
    score: int
    meaning: Hashable = None
    """Candidates that have the same one say the same thing, and so are no rivals."""


def score(signs: list[Sign], column: Profile, sample: Sample) -> int:
    def points(effect: str) -> Iterator[int]:
        return (
            each.points for each in signs if each.effect == effect and each.test(column, sample)
        )

    best = max(points("fits"), default=0)
    return best and min([best + sum(points("plus")), *points("at most")])


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted((each for each in candidates if each.score > 0), key=lambda each: -each.score)


def winner(candidates: Iterable[Candidate]) -> Line | None:
    """The best, if it fits plainly and is well ahead of every rival."""
    [best, *others] = ranked(candidates) or [Candidate(Line("", ()), 0)]
    rivals = [each for each in others if each.meaning is None or each.meaning != best.meaning]
    is_clear = best.score >= CLEAR and all(best.score - each.score >= LEAD for each in rivals)
    return best.line if is_clear else None
