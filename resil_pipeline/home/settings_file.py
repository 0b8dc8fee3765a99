"""Reading resil.toml, however an editor saved it."""

import codecs
import re
import tomllib
from collections.abc import Set
from pathlib import Path

from pydantic import ValidationError

from resil_pipeline.errors import Refusal, quoted
from resil_pipeline.home.encoding import ELSE_WESTERN
from resil_pipeline.home.fields import END_FIELDS, SNAPSHOT_FIELDS
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import EVERY_YEAR, UNFINISHED, Config

_PLAIN_WORDS = {
    "tuple_type": 'must be a list, such as ["a", "b"] (sources are written [[sources]])',
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false, without quotes",
    "model_type": "must be a section of keys and values",
    "dict_type": "must be a section of keys and values",
    "missing": "is missing; add it",
    "too_short": "is empty; give it a value or remove the line",
}


def load_config(path: Path) -> Config:
    if not path.is_file():
        raise Refusal(
            f"There is no {path}. Write one with `resil init FILE`, start with "
            "`resil run FILE`, or name another home with --home."
        )
    return parse_config(settings_text(path), path)


def lacks_columns(path: Path) -> bool:
    """Whether there is no resil.toml, or one that leaves the columns of times to be found."""
    config = parse_config(settings_text(path), path, is_unfinished=True)
    general = config.columns.headers().keys()
    own = [source.columns.headers().keys() for source in config.sources if source.columns]
    if "start" in general and Home(path.parent).published_file.exists():
        return False  # With no end, each file has been read as one poll.
    return not any(map(_maps_times, [general, *(general | fields for fields in own)]))


def _maps_times(fields: Set[str]) -> bool:
    has_end = bool(fields & set(END_FIELDS))
    return "polled" in fields or fields >= set(SNAPSHOT_FIELDS) or ("start" in fields and has_end)


def parse_config(text: str, path: Path, *, is_unfinished: bool = False) -> Config:
    try:
        context = UNFINISHED if is_unfinished else None
        return Config.model_validate(tomllib.loads(text), context=context)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().split("\n")[-1]
        # The message is stored, and a line of an address or a header may hold a password.
        named = (
            "that line" if re.search("(?i)://|bearer|headers", line) else f"the line {quoted(line)}"
        )
        raise Refusal(
            f"{path} is not valid TOML: {error}. Mend {named}; "
            'text goes in straight quotes, as in start = "Time Out".'
        ) from None
    except ValidationError as error:
        raise Refusal(f"{path}{explain(error)}") from None


def settings_text(path: Path) -> str:
    """Empty where there is no such file."""
    content = path.read_bytes() if path.is_file() else b""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", ELSE_WESTERN)
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def explain(error: ValidationError) -> str:
    fault = error.errors()[0]
    keys = [part for part in fault["loc"] if isinstance(part, str) and part != str(EVERY_YEAR)]
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] in _PLAIN_WORDS:
        cause = _PLAIN_WORDS[fault["type"]]
    else:
        cause = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r}"
    place = f": {'.'.join(keys)}" if keys else ""
    return f"{place} {cause}{'' if cause.endswith('?') else '.'}"
