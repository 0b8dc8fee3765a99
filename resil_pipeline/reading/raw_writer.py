"""Writing sheets' cells to raw_outages, many sheets at a time."""

from resil_pipeline.engine.database import Database, literal
from resil_pipeline.home.settings import DIMENSION
from resil_pipeline.reading.header import Header, header_key

_RAW_COLUMNS = {
    "start": ("start_text", "start_clock_text"),
    "time": ("start_text", "start_clock_text"),
    "end": ("end_text", "end_clock_text"),
    "duration_min": ("end_text",),
    "duration_hours": ("end_text",),
    "customers": ("customers_text",),
    "customers_out": ("customers_text",),
    "load_mw": ("load_text",),
    **{name: (f"{name}_text",) for name in ("territory", "cause", "id", "latitude", "longitude")},
    **{name: (f"{name}_text",) for name in ("status", "updated", "polled")},
}
_ROWS_PER_WRITE = 1_000_000


class RawWriter:
    """Sheets with one header wait in the table `cells`, since a write costs as much as a small
    file does. The table also numbers the rows, which while reading would take one thread."""

    def __init__(self, database: Database) -> None:
        self._execute = database.connection.execute
        self._header: Header | None = None
        self._source_files: list[str | None] = []
        self._row_count = 0
        database.load_macros()

    def add(self, rows: str, header: Header, source_file: str, row_count: int) -> bool:
        """Take the rows under a header: c0, c1, ... and has_extra_cells, in the sheet's order.

        If the query gives another number of rows, none is taken and the result is False.
        """
        if header != self._header or self._row_count > _ROWS_PER_WRITE:
            self.flush()
            cells = "".join(f"c{i} varchar, " for i in range(len(header.cells)))
            self._execute(
                f"create or replace temp table cells ({cells}has_extra_cells boolean, sheet int)"
            )
            self._header = header
        [(found,)] = self._execute(
            f"insert into cells by name select *, {len(self._source_files) + 1} as sheet "
            f"from ({rows})"
        ).fetchall()
        self._source_files.append(source_file if found == row_count else None)
        self._row_count += found
        return bool(found == row_count)

    def flush(self) -> None:
        if self._header is None:
            return
        firsts = dict(self._execute("select sheet, min(rowid) from cells group by 1").fetchall())
        shifts = [
            self._header.index + 2 - firsts.get(sheet, 0) if name else None
            for sheet, name in enumerate(self._source_files, 1)
        ]
        self._execute(_insertion(self._header), [self._source_files, shifts])
        self._execute("drop table cells")
        self._header, self._source_files, self._row_count = None, [], 0


def _insertion(header: Header) -> str:
    cells = [f"c{i}" for i in range(len(header.cells))]
    mapped = {
        column: cells[position]
        for name, positions in header.positions.items()
        for column, position in zip(_RAW_COLUMNS.get(name, ()), positions, strict=False)
    }
    if labels := [
        f"{literal(name.removeprefix(DIMENSION))}, {cells[position]}"
        for name, (position, *_) in header.positions.items()
        if name.startswith(DIMENSION)
    ]:
        mapped["label_texts"] = f"json_object({', '.join(labels)})"
    # In the order of their headers, so that a row has one digest on sheets whose columns differ.
    ordered = sorted(range(len(cells)), key=lambda i: header_key(header.cells[i]))
    joined = ", chr(31), ".join(cells[i] for i in ordered)
    return f"""
        insert into raw_outages by name
        select
            ($1::varchar[])[sheet] as source_file,
            source_row,
            {", ".join(f"{cell} as {column}" for column, cell in mapped.items())},
            has_extra_cells,
            case when not looks_like_time({mapped["start_text"]})
                then to_json(list_filter([{", ".join(cells)}], lambda cell: cell is not null))
            end as cells_without_start,
            hash(concat({joined})) as row_digest
        from (
            select
                sheet,
                rowid + ($2::bigint[])[sheet] as source_row,
                has_extra_cells,
                {", ".join(f"tidy({cell}) as {cell}" for cell in cells)}
            from cells
        )
        where source_row is not null
    """
