"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.nested import Record, flat, sheet_of_document, sheet_of_records
from resil_pipeline.reading.formats.text import plain_text
from resil_pipeline.reading.sheet import Sheet, Unreadable, cell_text

_START = re.compile(rb'\{\s*["}]|\[\s*[{\]]|\[\s*\[')
_SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson")


def recognizes(file: File) -> bool:
    return bool(_START.match(file.text_start)) or file.name.lower().endswith(_SUFFIXES)


def sheets(file: File) -> Iterator[Sheet]:
    text = plain_text(file.path, file.encoding, file.spare(), limit_lines=False)
    try:
        sheet = _sheet(text.path, file.list_key)
    except RecursionError:
        raise Unreadable("is nested too deeply. Export one record a row.") from None
    sheet.notes += text.notes
    yield sheet


def _sheet(path: Path, list_key: str | None) -> Sheet:
    if _is_json_lines(path):
        return sheet_of_records(partial(_lines, path), list_key=list_key)
    if path.stat().st_size > limits.DOCUMENT_BYTES:
        raise Unreadable(
            f"is JSON of over {limits.DOCUMENT_BYTES // limits.MEGABYTE} MB, which is the "
            "limit. Export it as JSON Lines or CSV."
        )
    document = _parse(path.read_bytes(), line=None)
    if list_key and isinstance(document, dict):
        return sheet_of_document(document, list_key=list_key)
    if grid := _as_grid(document):
        rows = [list(map(cell_text, row)) for row in grid]
        return Sheet(head=rows[: limits.ROWS_ABOVE_HEADER], rows=partial(iter, rows))
    return sheet_of_document(_by_column(document) or document, list_key=list_key)


def _is_json_lines(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(limits.LINE_BYTES).strip()
    first, _, others = start.partition(b"\n")
    return first.startswith(b"{") and first.rstrip().endswith(b"}") and others.strip()[:1] == b"{"


def _lines(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LINE_BYTES), b""), 1):
            yield flat(_parse(line, number)) if line.strip() else {}


def _parse(content: bytes, line: int | None) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        cause = f"{error.msg} on line {line or error.lineno}"
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or has a number too long"
    raise Unreadable(f"is truncated, or is not valid JSON ({cause}). Export it again.")


def _as_grid(document: Any) -> list[list[Any]] | None:
    """Rows as lists, alone or beside their columns."""
    if isinstance(document, dict) and isinstance(document.get("data"), list):
        document = [document.get("columns"), *document["data"]]
    is_grid = isinstance(document, list) and all(isinstance(row, list) for row in document)
    return document if is_grid else None


def _by_column(document: Any) -> list[Record]:
    """Records from an object of columns, as data frames write them."""
    columns = list(document.values()) if isinstance(document, dict) else []
    if all(isinstance(column, list) and len(column) == len(columns[0]) for column in columns):
        columns = [{str(row): cell for row, cell in enumerate(column)} for column in columns]
    if not all(isinstance(column, dict) for column in columns) or not all(
        row.isdigit() and not isinstance(cell, dict) for c in columns for row, cell in c.items()
    ):
        return []
    rows = dict.fromkeys(row for column in columns for row in column)
    named = dict(zip(document, columns, strict=True)) if columns else {}
    return [{name: column.get(row) for name, column in named.items()} for row in rows]
