"""Taking blank lines, units, repeated headers, totals and notes out of raw_outages."""

import json
from collections import defaultdict

from resil_pipeline.engine.database import Database
from resil_pipeline.reading.load import Loaded


def drop_layout_rows(
    sheets: list[Loaded], database: Database
) -> dict[str, dict[str, tuple[int, int]]]:
    """For each sheet and kind of line: how many were taken out, and the row of the first."""
    headers = [
        {
            "source_file": sheet.source_file,
            "headers": ["".join(c.lower().split()) for c in sheet.header.cells if c.strip()],
        }
        for sheet in sheets
    ]
    database.connection.execute(
        "create or replace temp table sheets as select unnest(from_json(?, ?), max_depth := 2)",
        [json.dumps(headers), '[{"source_file": "varchar", "headers": ["varchar"]}]'],
    )
    database.keep("reading/layout_rows")
    database.connection.execute("""
        delete from raw_outages using layout_rows as layout
        where raw_outages.source_file = layout.source_file
            and raw_outages.source_row = layout.source_row
    """)
    dropped: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
    for source_file, kind, count, first_row in database.connection.execute(
        "select source_file, kind, count(*), min(source_row) from layout_rows group by all"
    ).fetchall():
        dropped[source_file][kind] = (count, first_row)
    return dropped
