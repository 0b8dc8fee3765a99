"""What the user has said of the files: with --set, or in answer to a question."""

import json
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import tomlkit
from pydantic import ValidationError

from resil_pipeline.errors import Refusal, nearest, quoted
from resil_pipeline.home.column_settings import Columns
from resil_pipeline.home.fields import FILE_TIME_FIELDS, RECORD_FIELDS, SNAPSHOT_FIELDS, with_rivals
from resil_pipeline.home.section import Expression
from resil_pipeline.home.settings import Records
from resil_pipeline.home.settings_file import explain
from resil_pipeline.reading.mapping.scoring import Line
from resil_pipeline.reading.mapping.toml_text import toml_value


@dataclass(frozen=True)
class Answer:
    """A key of [columns], with its line, or else a key of [records]."""

    key: str
    value: Any
    line: Line | None
    file_name: str | None
    """The file whose feed was asked about. With none, it is for each that has the columns."""


def parse_answer(word: str, file_name: str | None = None) -> Answer:
    """From FIELD=HEADER. A list, an expression, true and false are written as in resil.toml."""
    key, is_pair, text = (part.strip() for part in word.partition("="))
    known = [*Columns.model_fields, *Records.model_fields]
    if not is_pair or key not in known:
        raise Refusal(
            f"{quoted(word)} is no answer. Write FIELD=HEADER, such as start=Begin; the nearest "
            f"field is {nearest(key, known)[0]}."
        )
    value: Any = text
    is_switch = key in FILE_TIME_FIELDS or key not in Columns.model_fields
    if text.startswith(("[", "{", '"')) or (is_switch and text in ("true", "false")):
        with suppress(tomllib.TOMLDecodeError):
            value = text if key == "where" else tomllib.loads(f"value = {text}")["value"]
    section = Columns if key in Columns.model_fields else Records
    try:
        parsed = section.model_validate({key: value} if value or is_switch else {})
    except ValidationError as error:
        raise Refusal(f"The answer {quoted(word)}{explain(error)}") from None
    line = Line(key, parsed.headers().get(key, ())) if isinstance(parsed, Columns) else None
    return Answer(key, value, line, file_name)


def as_word(line: Line) -> str:
    """What parse_answer takes for this line."""
    [header, *more] = line.headers or ["true" if line.field in FILE_TIME_FIELDS else ""]
    if isinstance(header, Expression):
        # Without single quotes of its own, the word reads well within those of a shell.
        return f"{line.field}={{sql={json.dumps(header.sql, ensure_ascii=False)}}}"
    is_bare = not more and not header.startswith(("[", "{", '"'))
    return f"{line.field}={header if is_bare else toml_value(line.headers)}"


def with_answers(given: str, answers: Sequence[Answer]) -> str:
    """The user's resil.toml without the columns that the answers replace, and with their settings.
    The lists of several answers add up."""
    document = tomlkit.parse(given)
    fields = with_rivals(*(answer.key for answer in answers if answer.line))
    for name in fields.union(RECORD_FIELDS if fields & set(SNAPSHOT_FIELDS) else ()):
        document.get("columns", {}).pop(name, None)
    for answer in (answer for answer in answers if not answer.line):
        lists = [a.value for a in answers if a.key == answer.key and isinstance(a.value, list)]
        value = list(chain(*lists)) if lists else answer.value
        document.setdefault("records", tomlkit.table())[answer.key] = value
    return tomlkit.dumps(document)
