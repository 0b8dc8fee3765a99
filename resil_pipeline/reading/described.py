"""How each sheet was understood: its row in input_files."""

import json
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.reading.load import Loaded


def describe(sheet: Loaded) -> dict[str, Any]:
    """What the header and the settings already say of a sheet: part of its row in input_files."""
    columns = sheet.header.positions
    start, end = columns.get("start") or columns["time"], columns.get("end", ())
    return {
        "source_file": sheet.source_file,
        "file_name": sheet.version.name,
        "file_version": sheet.version.number,
        "file_digest": sheet.version.digest,
        "mapped_headers": json.dumps(sheet.header.names(), ensure_ascii=False),
        "is_snapshots": "time" in columns,
        "has_customers": "customers" in columns or "time" in columns,
        "is_polls": "polled" in columns,
        "has_load": "load_mw" in columns,
        "fixed_territory": None if "territory" in columns else sheet.reading.territory or "system",
        "timezone": sheet.reading.timezone,
        "duration_unit_min": (
            1 if "duration_min" in columns else 60 if "duration_hours" in columns else None
        ),
        "has_start_clock": len(start) == 2,
        "has_end_clock": len(end) == 2,
        "is_date_shared": len(end) == 2 and end[0] == start[0],
    }


def store_input_files(rows: list[dict[str, Any]], database: Database) -> None:
    columns = database.select("describe input_files")
    shape = [{column["column_name"]: column["column_type"] for column in columns}]
    database.connection.execute("delete from input_files")
    database.drop_temporaries()
    database.connection.execute(
        "insert into input_files select unnest(from_json(?, ?), max_depth := 2)",
        [json.dumps(rows, default=str), json.dumps(shape)],
    )
