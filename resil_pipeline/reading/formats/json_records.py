"""JSON and JSON Lines."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, cell_text

Record = dict[str, Any]


def read_json(path: Path) -> Sheet:
    """The records as a table: every key that occurs is a column, and nested keys join by dots."""
    records = _records(path)
    keys: dict[str, None] = {}
    for record in records():
        keys.update(dict.fromkeys(record))
        if len(keys) > limits.COLUMNS:
            break

    def rows() -> Iterator[Row]:
        yield list(keys)
        for record in records():
            yield [cell_text(record.get(key)) for key in keys]

    if not keys:
        raise Unreadable("is empty: its JSON holds no records. Export it again.")
    return Sheet(head=list(islice(rows(), 200)), rows=rows)


def _records(path: Path) -> Callable[[], Iterable[Record]]:
    if _is_json_lines(path):
        return lambda: _lines(path)
    if path.stat().st_size > limits.IN_MEMORY_BYTES / 4:
        raise Unreadable(
            f"is JSON of over {limits.IN_MEMORY_BYTES // 4 // limits.MEGABYTE} MB, which is the "
            "limit. Export it as JSON Lines or CSV."
        )
    found = [_flat(record) for record in _find_records(_parse(path.read_bytes(), line=None))]
    return lambda: found


def _is_json_lines(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(limits.LINE_BYTES).strip()
    first, _, others = start.partition(b"\n")
    return first.startswith(b"{") and first.rstrip().endswith(b"}") and others.strip()[:1] == b"{"


def _lines(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LINE_BYTES), b""), 1):
            yield _flat(_parse(line, number)) if line.strip() else {}


def _parse(content: bytes, line: int | None) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        cause = f"{error.msg} on line {line or error.lineno}"
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or has a number too long"
    raise Unreadable(f"is truncated, or is not valid JSON ({cause}). Export it again.")


def _find_records(document: Any) -> list[Any]:
    if isinstance(document, list):
        if document and all(isinstance(row, list) for row in document):
            return [dict(zip(map(str, document[0]), row, strict=False)) for row in document[1:]]
        return document
    if not isinstance(document, dict):
        raise _no_table()
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _find_records([document["columns"], *document["data"]])
    if lists := _lists_of_records(document, depth=3):
        data = {key: found for key, found in lists.items() if key.split(".")[-1] != "fields"}
        if len(data or lists) > 1:
            raise Unreadable(
                f"holds several lists of records ({', '.join(lists)}). Export the outages alone."
            )
        return next(iter((data or lists).values()))
    return _by_column(document) or [document]


def _lists_of_records(document: Record, depth: int) -> dict[str, list[Any]]:
    found = {}
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            found[key] = value
        elif isinstance(value, dict) and depth:
            found |= {f"{key}.{k}": v for k, v in _lists_of_records(value, depth - 1).items()}
    return found


def _by_column(document: Record) -> list[Any]:
    """Records from an object of columns, or of records by id, as data frames write them."""
    values = list(document.values())
    if all(isinstance(value, list) for value in values) and len(set(map(len, values))) == 1:
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if not values or not all(isinstance(value, dict) for value in values):
        return []
    if not all(key.isdigit() for key in values[0]):
        return values
    row_keys = dict.fromkeys(key for column in values for key in column)
    return [{name: column.get(key) for name, column in document.items()} for key in row_keys]


def _flat(record: Any, prefix: str = "") -> Record:
    if not isinstance(record, dict):
        raise _no_table()
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 8:
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _no_table() -> Unreadable:
    return Unreadable("is no table: its JSON is not a list of records. Export one object a row.")
