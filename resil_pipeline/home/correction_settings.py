"""The settings by which the user corrects records."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from resil_pipeline.errors import quoted
from resil_pipeline.home.section import Section, Text


def _each_name_once(aliases: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    seen: dict[str, str] = {name: name for name in aliases}
    for name, others in aliases.items():
        for other in others:
            if seen.setdefault(other, name) != name:
                raise ValueError(
                    f"makes {quoted(other)} both {quoted(seen[other])} and {quoted(name)}. List "
                    "all of a territory's other names under the one that it is to have"
                )
    return aliases


def _number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _local_time(value: object) -> datetime:
    try:
        time = datetime.fromisoformat(str(value))
    except ValueError:
        time = None
    if time is None or time.tzinfo:
        raise ValueError('must be a local time with no offset, such as "2024-03-25 14:05"')
    return time


Aliases = Annotated[dict[Text, tuple[Text, ...]], AfterValidator(_each_name_once)]


class Decision(Section):
    id: Annotated[Text, BeforeValidator(_number_as_text)] | None = None
    start: Annotated[datetime, BeforeValidator(_local_time)] | None = None
    territory: Annotated[Text, BeforeValidator(_number_as_text)] | None = None
    verdict: Literal["void", "right"]
    why: str | None = None

    @model_validator(mode="after")
    def _refuse_selecting_everything(self) -> Self:
        if not (self.id or self.start or self.territory):
            raise ValueError("has an entry that selects nothing. Give it an id, start or territory")
        return self
