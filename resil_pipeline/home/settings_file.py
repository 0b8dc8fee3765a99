"""Reading resil.toml, however an editor saved it."""

import codecs
import re
import tomllib
from pathlib import Path

from pydantic import ValidationError

from resil_pipeline.errors import Refusal, quoted
from resil_pipeline.home.encoding import ELSE_WESTERN
from resil_pipeline.home.settings import EVERY_YEAR, Config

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
    text = _decode(path.read_bytes())
    try:
        return Config.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().split("\n")[-1]
        raise Refusal(
            f"{path} is not valid TOML: {error}. Mend the line {quoted(line)}; "
            'text goes in straight quotes, as in start = "Time Out".'
        ) from None
    except ValidationError as error:
        raise Refusal(f"{path}{_explain(error)}") from None


def _decode(content: bytes) -> str:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", ELSE_WESTERN)
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _explain(error: ValidationError) -> str:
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
