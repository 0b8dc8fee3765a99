"""Taking blank lines, units, repeated headers, totals and notes out of raw_outages."""

import json
from collections import defaultdict

from resil_pipeline.engine.database import Database
from resil_pipeline.reading import words
from resil_pipeline.reading.load import Loaded
from resil_pipeline.reading.sheet import Row

_TOTAL = words.TOTAL.pattern
_WORDS = {
    "bare_total": (
        rf"(({words.BEFORE_TOTAL.pattern}) ?-?)?{_TOTAL}"
        rf"( ?[:=(\d].*| {words.AFTER_TOTAL.pattern}.*)?"
    ),
    "named_total": rf"(sub|sous)[- ]?total.*|zwischensumme.*|.*\W{_TOTAL}[:)]?",
    "everywhere": rf"{words.ALL.pattern}(.* {words.PLACE.pattern})?|{words.EVERYWHERE.pattern}",
    "units_label": f"^{words.UNITS_LABEL.pattern}",
    "unit": rf"^[(\[].*[)\]]$|^[-#%]$|yy|hh|{words.UNIT.pattern}",
}
_SHEETS = {
    "source_file": "varchar",
    "headers": ["varchar"],
    "header_rows": [["varchar"]],
    "is_snapshots": "boolean",
    "is_polls": "boolean",
}


def drop_layout_rows(
    sheets: list[Loaded], database: Database
) -> dict[str, dict[str, tuple[int, int]]]:
    """For each sheet and kind of line: how many were taken out, and the row of the first."""
    described = [
        {
            "source_file": sheet.source_file,
            "headers": _squeezed(sheet.header.cells),
            "header_rows": list(map(_squeezed, sheet.header.rows)),
            "is_snapshots": "time" in sheet.header.positions,
            "is_polls": sheet.reading.is_polls,
        }
        for sheet in sheets
    ]
    execute = database.connection.execute
    execute(
        "create or replace temp table sheets as select unnest(from_json(?, ?), max_depth := 2)",
        [json.dumps(described), json.dumps([_SHEETS])],
    )
    for lines in ("layout_rows", "total_rows"):
        database.keep(f"reading/{lines}", **_WORDS)
        execute(f"""
            delete from raw_outages using {lines} as line
            where raw_outages.source_file = line.source_file
                and raw_outages.source_row = line.source_row
        """)
    dropped: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
    for source_file, kind, count, first_row in execute("""
        select source_file, kind, count(*), min(source_row)
        from (
            from layout_rows union all
            select source_file, source_row, if(is_guess, 'sum', 'total') from total_rows
        )
        group by all
    """).fetchall():
        dropped[source_file][kind] = (count, first_row)
    for sheet in sheets:
        if sums := dropped.get(sheet.source_file, {}).get("sum"):
            sheet.notes.append(
                f"has rows that are the sum of the others ({sums[0]:,}, first row {sums[1]}), "
                "which were left out as totals."
            )
    return dropped


def _squeezed(row: Row) -> Row:
    return ["".join(cell.lower().split()) for cell in row if cell.strip()]
