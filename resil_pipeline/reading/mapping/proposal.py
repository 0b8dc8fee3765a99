"""A proposed mapping, which tells what is certain from what is not."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from resil_pipeline.home.fields import FILE_TIME_FIELDS, with_rivals
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading import words
from resil_pipeline.reading.headings import header_key
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.sample import Sample
from resil_pipeline.reading.mapping.scoring import Candidate, Line, ranked, winner

MEANINGS = {
    "polled": "polls that list what is out",
    "customers_out": "snapshots of the customers out",
}
"""What a table is taken for, if this field stands in place of an end."""

# Leaving these out loses a detail, and makes no figure wrong.
_ONLY_SUGGESTED = ("cause", "latitude", "longitude", "load_mw", "updated", "estimated_at")
_MAY_SHARE_A_COLUMN = ("start", "end_type", "status", "crew")


class Step(NamedTuple):
    """For how long a reading of snapshots holds."""

    minutes: float | None = None
    is_needed: bool = False
    lists_all: bool = False
    """Whether each snapshot has all territories, which are not read in turn."""


@dataclass(eq=False)
class Proposal:
    sample: Sample
    told: list[Line]
    """The lines that are the user's, and no guess."""
    chosen: list[Line] = field(default_factory=list)
    questions: dict[str, list[Line]] = field(default_factory=dict)
    """For each field in doubt, its candidates, the likeliest first."""
    suggestions: list[Line] = field(default_factory=list)
    """What might be mapped too, if the user wants it."""
    dimensions: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """What the user should hear of the file, after its name."""
    estimates: list[str] = field(default_factory=list)
    """The headers of estimated ends."""
    doubtful_id: Line | None = None
    """Its values repeat, so it is an id only if a rule for repeated ids explains that."""
    could_be_records: bool = True
    cancelled_statuses: list[str] = field(default_factory=list)
    status_lists: dict[str, list[str]] = field(default_factory=dict)
    """Others for [records], where the status is a yes or a no."""
    step: Step = field(default_factory=Step)

    def __post_init__(self) -> None:
        # With the letter case and spacing of the table's own headers.
        own = {header_key(column.header): column.header for column in self.sample.every}
        written = {
            line.field: [
                own.get(header_key(h), h) if isinstance(h, str) else h for h in line.headers
            ]
            for line in self.told
        }
        self.told = [Line(name, tuple(headers)) for name, headers in written.items()]
        self.chosen += [t for t in self.told if t.headers or t.field in FILE_TIME_FIELDS]

    def settle(self, name: str, candidates: Iterable[Candidate], *, asks: bool = True) -> None:
        """Take the clear winner, or else ask. What the user has said stands."""
        if any(line.field in with_rivals(name) for line in self.told):
            return
        used = [line.headers for line in self.chosen if name not in _MAY_SHARE_A_COLUMN]
        free = [each for each in ranked(candidates) if each.line.headers not in used]
        lines = list(dict.fromkeys(each.line for each in free))
        if line := winner(free):
            self.chosen.append(line)
            self.suggestions += [e.line for e in free[1:] if e.score > 5 and not self.needs(name)]
        elif name in _ONLY_SUGGESTED or not asks:
            self.suggestions += lines
        elif lines:
            self.questions[name] = lines

    def line(self, *names: str) -> Line | None:
        return next((line for line in self.chosen if line.field in names), None)

    def has(self, *names: str) -> bool:
        return self.line(*names) is not None

    def columns(self, *lines: Line | None) -> list[Profile]:
        return [c for line in lines if line for c in self.sample.every if c.header in line.headers]

    def time(self, line: Line | None) -> Profile | None:
        """The time that a line names, which may be in two columns or in none."""
        times = (*self.sample.times, self.sample.file_time)
        return next((time for time in times if line and time.headers == line.headers), None)

    def could_be(self, name: str) -> list[Line]:
        """Every free column whose values could be this field, whatever its header."""
        used = self.columns(self.line("start", "time"))
        filled = [c for c in self.sample.every if not c.is_empty and c not in used]
        is_time, is_count = name in ("start", "end", "time", "estimate"), "customers" in name
        fitting = [c for c in filled if c.is_dated == is_time and (c.is_number or not is_count)]
        amounts = [c for c in filled if name == "end" and (c.is_number or c.is_span)]
        return [Line(name, column.headers) for column in fitting] + [
            Line(unit, column.headers)
            for column in amounts
            if not (column.is_dated or column.says(words.NOT_DURATION, words.CUSTOMERS, words.ID))
            for unit in ("duration_min", "duration_hours")
        ]

    def needs(self, name: str) -> bool:
        """Whether the file cannot be read while this field is in doubt."""
        is_only_name = name == "id" and not (
            self.has("start", "latitude") or "start" in self.questions
        )
        return name in ("start", "end", "time", "customers_out") or is_only_name

    def withdraw(self, name: str) -> None:
        """Only suggest this field."""
        guessed = [line for line in self.chosen if line.field == name and line not in self.told]
        self.suggestions += guessed
        self.chosen = [line for line in self.chosen if line not in guessed]

    def reading(self, given: Reading) -> Reading:
        """How a file would be read, with the likeliest answer to each question."""
        likeliest = [lines[0] for name, lines in self.questions.items() if self.needs(name)]
        lines = [*self.chosen, *likeliest]
        headers = {line.field: line.headers for line in lines}
        return given.model_copy(update={"headers": headers, "optional_fields": frozenset()})
