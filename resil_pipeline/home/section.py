"""What the sections of resil.toml have in common."""

import unicodedata
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from resil_pipeline.errors import nearest, quoted


def stripped(value: str) -> str:
    if not value.strip():
        raise ValueError("is empty; give it a value or remove the line")
    return unicodedata.normalize("NFC", value.strip())


def not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


Text = Annotated[str, AfterValidator(stripped)]
Positive = Annotated[float, Field(gt=0, lt=1e9), BeforeValidator(not_boolean)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)
    place: ClassVar[str] = ""
    """Where its keys go, for a user who has put one elsewhere."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                homes = [s.place for s in _kinds(Section) if s.place and key in s.model_fields]
                hint = f"Did you mean {nearest(key, cls.model_fields)[0]}?"
                hint = f"It belongs {homes[-1]}" if homes else hint
                raise ValueError(f"has the unknown key {quoted(key)}. {hint}")
        return given


class Expression(Section):
    """SQL over the cells of a row, in place of a header."""

    sql: Text


def _kinds(section: type[Section]) -> list[type[Section]]:
    return [section, *(kind for each in section.__subclasses__() for kind in _kinds(each))]
