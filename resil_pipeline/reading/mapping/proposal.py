"""A proposed mapping, which tells what is certain from what is not."""

from dataclasses import dataclass, field

from resil_pipeline.home.fields import RIVAL_FIELDS
from resil_pipeline.home.section import Expression
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading.header import headers_named

MEANINGS = {
    "polled": "polls that list what is out",
    "customers_out": "snapshots of the customers out",
}
"""What a table is taken for, if this field stands in place of an end."""


@dataclass(frozen=True)
class Line:
    """One line under [columns]."""

    field: str
    headers: tuple[str | Expression, ...]
    """With none, `polled` is true, and any other field is left out."""

    @property
    def named(self) -> list[str]:
        return headers_named(self.headers)


@dataclass
class Proposal:
    chosen: list[Line] = field(default_factory=list)
    questions: dict[str, list[Line]] = field(default_factory=dict)
    """For each field in doubt, its candidates, the likeliest first."""
    others: dict[str, list[Line]] = field(default_factory=dict)
    """For each field in doubt, all that could be it."""
    samples: dict[str, str] = field(default_factory=dict)
    """A few values of each column."""
    told: list[Line] = field(default_factory=list)
    """The lines that are the user's, and no guess."""
    suggestions: list[Line] = field(default_factory=list)
    """What might be mapped too, if the user wants it."""
    headers: set[str] = field(default_factory=set)
    """All those of the file, mapped or not."""
    dimensions: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """What the user should hear of the file, after its name."""
    join_remark: str | None = None
    """The same, unless a rule for repeated ids explains the repeats."""
    estimates: list[str] = field(default_factory=list)
    """The headers of estimated ends."""
    doubtful_id: Line | None = None
    """Its values repeat, so it is an id only if a rule for repeated ids explains that."""
    has_revisions: bool = False
    has_steps: bool = False
    cancelled_statuses: list[str] = field(default_factory=list)
    step_min: float | None = None
    is_step_needed: bool = False
    """Whether zeros are left out, or each reading states the end of its interval."""

    def settle(self, name: str, candidates: list[Line], *, is_certain: bool) -> None:
        if is_certain:
            self.chosen.append(candidates[0])
        elif candidates:
            self.questions[name] = candidates

    def has(self, name: str) -> bool:
        return any(line.field == name for line in self.chosen)

    def needs(self, name: str) -> bool:
        """Whether the file cannot be read while this field is in doubt."""
        is_only_name = name == "id" and not (self.has("start") or "start" in self.questions)
        return name in ("start", "end", "time", "customers_out") or is_only_name

    def take(self, told: list[Line]) -> None:
        """The user's lines replace any guess at their fields, or at their columns."""
        self.told = told
        taken = {line.field for line in told}
        taken = taken.union(*(rivals for rivals in RIVAL_FIELDS if rivals & taken))
        used = [line.headers for line in told]

        def is_free(line: Line) -> bool:
            may_share = line.field in ("start", "end", "end_type", "status")
            return line.field not in taken and (may_share or line.headers not in used)

        self.chosen = [*filter(is_free, self.chosen)]
        self.chosen += [line for line in told if line.headers or line.field == "polled"]
        self.chosen.sort(key=lambda line: line.field != "start")
        self.suggestions = [*filter(is_free, self.suggestions)]
        asked, self.questions = self.questions, {}
        for name in (name for name in asked if name not in taken):
            if free := [*filter(is_free, asked[name])] or asked[name] * self.needs(name):
                self.questions[name] = free
        if "id" in taken:
            self.doubtful_id = None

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
