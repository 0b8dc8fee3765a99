"""A proposed mapping, which tells what is certain from what is not."""

from dataclasses import dataclass, field

from resil_pipeline.home.settings import Reading


@dataclass(frozen=True)
class Line:
    """One line under [columns]."""

    field: str
    headers: tuple[str, ...]


@dataclass
class Proposal:
    chosen: list[Line] = field(default_factory=list)
    questions: dict[str, list[Line]] = field(default_factory=dict)
    """For each field in doubt, its candidates, the likeliest first."""
    suggestions: list[Line] = field(default_factory=list)
    """What might be mapped too, if the user wants it."""
    headers: set[str] = field(default_factory=set)
    """All those of the file, mapped or not."""
    dimensions: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """What the user should hear of the file, after its name."""
    estimates: list[str] = field(default_factory=list)
    """The headers of estimated ends."""
    doubtful_id: Line | None = None
    """Its values repeat, so it is an id only if a rule for repeated ids explains that."""
    has_revisions: bool = False
    has_steps: bool = False
    cancelled_statuses: list[str] = field(default_factory=list)
    step_min: float | None = None
    are_zeros_absent: bool = False

    def settle(self, name: str, candidates: list[Line], *, is_certain: bool) -> None:
        if is_certain:
            self.chosen.append(candidates[0])
        elif candidates:
            self.questions[name] = candidates

    def has(self, name: str) -> bool:
        return any(line.field == name for line in self.chosen)

    def withdraw(self, name: str) -> None:
        """Only suggest this field."""
        self.suggestions += [line for line in self.chosen if line.field == name]
        self.chosen = [line for line in self.chosen if line.field != name]

    def reading(self, given: Reading) -> Reading:
        """How a file would be read, with the likeliest answer to each question."""
        lines = [*self.chosen, *(lines[0] for lines in self.questions.values())]
        headers = {line.field: line.headers for line in lines}
        return given.model_copy(update={"headers": headers, "optional_fields": frozenset()})
