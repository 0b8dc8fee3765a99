"""A proposed mapping, which tells what is certain from what is not."""

from dataclasses import dataclass, field

from resil_pipeline.reading.header import header_key
from resil_pipeline.reading.sheet import Row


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
    step_min: float | None = None
    are_zeros_absent: bool = False

    def settle(self, name: str, candidates: list[Line], *, is_certain: bool) -> None:
        if is_certain:
            self.chosen.append(candidates[0])
        elif candidates:
            self.questions[name] = candidates

    def fits(self, header: Row) -> bool:
        lines = [*self.chosen, *(line for lines in self.questions.values() for line in lines)]
        named = {header_key(name) for line in lines for name in line.headers}
        return named <= set(map(header_key, header))
