"""How each sheet was understood: its row in input_files."""

import json
from typing import Any

import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.home.fields import COUNT_FIELDS
from resil_pipeline.reading.load import Loaded

_UNITS_MIN = {"duration_s": 1 / 60, "duration_min": 1, "duration_hours": 60}


def describe(sheet: Loaded) -> dict[str, Any]:
    """What the header and the settings already say of a sheet: part of its row in input_files."""
    columns = sheet.header.positions
    start, end = columns.get("start") or columns.get("time", ()), columns.get("end", ())
    offsets, poll, is_range = sheet.header.offsets_s, sheet.poll, sheet.header.is_range
    is_polls = sheet.reading.is_polls
    territory = sheet.territory or sheet.reading.territory or "system"
    return {
        "source_file": sheet.source_file,
        "file_name": sheet.version.name,
        "file_version": sheet.version.number,
        "file_digest": sheet.version.digest,
        "mapped_headers": json.dumps(sheet.header.names(), ensure_ascii=False),
        "unread_headers": json.dumps(list(sheet.header.unread.values()), ensure_ascii=False),
        "is_snapshots": "time" in columns,
        "has_customers": bool(columns.keys() & {*COUNT_FIELDS, "time"}),
        "has_still_out": "customers_still_out" in columns,
        "is_polls": is_polls,
        "is_timed_by_arrival": bool(poll and poll.is_arrival),
        "polled_at": poll.at if poll else None,
        "second_polled_at": poll.second_at if poll and is_polls else None,
        "has_load": "load_mw" in columns or "load_kw" in columns,
        "load_unit_mw": 0.001 if "load_kw" in columns else 1,
        "fixed_territory": None if "territory" in columns else territory,
        "timezone": sheet.reading.timezone,
        "duration_unit_min": next((_UNITS_MIN[f] for f in _UNITS_MIN if f in columns), None),
        "start_offset_s": offsets.get("start", offsets.get("time")),
        "end_offset_s": 0
        if poll and poll.is_instant
        else offsets.get("polled" if is_polls else "end"),
        "restored_offset_s": offsets.get("end") if is_polls else None,
        "updated_offset_s": offsets.get("updated"),
        "estimate_offset_s": offsets.get("estimate"),
        "estimated_offset_s": offsets.get("estimated_at"),
        "has_start_clock": len(start) == 2 or is_range,
        "has_end_clock": not is_polls and (len(end) == 2 or is_range),
        "is_date_shared": not is_polls and ((len(end) == 2 and end[0] == start[0]) or is_range),
    }


def store_input_files(rows: list[dict[str, Any]], database: Database) -> None:
    columns = database.select("describe input_files")
    shape = {column["column_name"]: column["column_type"] for column in columns}
    database.connection.execute("delete from input_files")
    database.drop_temporaries()
    # As a parameter, thousands of rows would be parsed while the query is planned, and slowly.
    lines = pd.DataFrame({"line": [json.dumps(row, default=str) for row in rows]}, dtype=str)
    database.connection.register("described_lines", lines)
    database.connection.execute(
        "insert into input_files select unnest(from_json(line, ?)) from described_lines",
        [json.dumps(shape)],
    )
