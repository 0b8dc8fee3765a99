"""Writing sheets' cells to raw_outages, many sheets at a time."""

import json
from dataclasses import dataclass, field

from resil_pipeline.engine import storage
from resil_pipeline.engine.database import Database, literal
from resil_pipeline.home.fields import COUNT_FIELDS, DIMENSION, FIELDS, LOAD_FIELDS, TIME_FIELDS
from resil_pipeline.reading import words
from resil_pipeline.reading.computing import with_computed
from resil_pipeline.reading.header import WHERE, Header
from resil_pipeline.reading.headings import header_key
from resil_pipeline.reading.sheet import Row

_ROWS_PER_WRITE = 1_000_000
_CELLS_HELD = 1_000_000
_MAY_BE_TOTAL = f"(?i){words.TOTAL.pattern}|^ *({words.ALL.pattern}|{words.EVERYWHERE.pattern})"


@dataclass
class _Held:
    header: Header
    source_files: list[str | None] = field(default_factory=list)
    rows: list[list[object]] = field(default_factory=list)


class RawWriter:
    """Sheets with one header wait together, since a write costs as much as many small files do.

    They wait in the table `cells`, which also numbers the rows: while reading, that would take one
    thread. The smallest wait in memory, where it does not matter in what order their headers come.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._execute = database.connection.execute
        self._header: Header | None = None
        self._source_files: list[str | None] = []
        self._row_count = 0
        self._held: dict[str, _Held] = {}
        self._held_cells = 0

    def add(
        self, rows: str, row_count: int, header: Header, source_file: str, decimal_mark: str | None
    ) -> bool:
        """Take the rows under a header: c0, c1, ... and has_extra_cells, in the sheet's order.

        If the query gives another number of rows, none is taken and the result is False.
        """
        if header.computed:
            rows = with_computed(rows, header, decimal_mark, self._database)
        if header != self._header or self._row_count > _ROWS_PER_WRITE:
            self._begin(header)
        [(found,)] = self._execute(
            f"insert into cells by name select *, {len(self._source_files) + 1} as sheet "
            f"from ({rows})"
        ).fetchall()
        self._source_files.append(source_file if found == row_count else None)
        self._row_count += found
        return bool(found == row_count)

    def add_few(self, rows: list[tuple[bool, Row]], header: Header, source_file: str) -> None:
        """Take rows as wide as the header, each after whether it had extra cells."""
        if not rows:
            return
        held = self._held.setdefault(repr(header), _Held(header))
        held.source_files.append(source_file)
        held.rows += [[*row, has_extra, len(held.source_files)] for has_extra, row in rows]
        self._held_cells += len(rows) * len(header.cells)
        if self._held_cells > _CELLS_HELD:
            self.flush()

    def flush(self) -> None:
        for held in self._held.values():
            self._begin(held.header)
            cells = ", ".join(f"line[{i + 1}]" for i in range(len(held.header.cells) + 2))
            # A lone surrogate, which JSON can spell, is no text to DuckDB.
            text = json.dumps(held.rows, ensure_ascii=False).encode(errors="replace").decode()
            self._execute(
                f"insert into cells select {cells} from (select unnest(from_json(?, ?)) as line)",
                [text, '[["varchar"]]'],
            )
            self._source_files = held.source_files
        self._held, self._held_cells = {}, 0
        self._write()

    def _begin(self, header: Header) -> None:
        self._write()
        cells = "".join(f"c{i} varchar, " for i in range(len(header.cells) + len(header.computed)))
        self._execute(
            f"create or replace temp table cells ({cells}has_extra_cells boolean, sheet int)"
        )
        self._header = header

    def _write(self) -> None:
        if self._header is None:
            return
        firsts = dict(self._execute("select sheet, min(rowid) from cells group by 1").fetchall())
        sheets = [
            {"sheet": sheet, "sheet_name": name, "shift": self._header.index + 2 - firsts[sheet]}
            for sheet, name in enumerate(self._source_files, 1)
            if name and sheet in firsts
        ]
        if sheets:
            database, header = self._database, self._header
            columns = _columns(header, self._columns_with_totals(header))
            storage.make_room(database, database.schemas["raw_outages"], "raw_outages", columns)
            self._execute(database.with_macros(_insertion(header, columns)), [sheets])
        self._execute("drop table cells")
        self._header, self._source_files, self._row_count = None, [], 0

    def _columns_with_totals(self, header: Header) -> list[int]:
        """Labels repeat, so it is quicker to look at each once than in every row."""
        tests = [
            f"(select bool_or({_may_be_total(i)}) from "
            f"(select distinct c{i} from cells where c{i} not between '0' and ':'))"
            for i in _label_columns(header)
        ]
        found = self._database.value(self._database.with_macros(f"select [{', '.join(tests)}]"))
        return [i for i, has_total in zip(_label_columns(header), found, strict=True) if has_total]


def _columns(header: Header, with_totals: list[int]) -> dict[str, str]:
    """The SQL for each column of raw_outages that these sheets fill."""
    columns = {"source_file": "sheet_name", **_mapped(header)}
    if with_totals:
        tests = " ".join(f"when {_may_be_total(i)} then c{i}" for i in with_totals)
        columns["total_text"] = f"case {tests} end"
    if names := header.territories:
        readings = ", ".join(f"c{i}" for i in header.positions["customers_out"])
        columns["territory_text"] = f"unnest([{', '.join(map(literal, names))}])"
        columns["source_file"] += f" || '#' || {columns['territory_text']}"
        columns["customers_text"] = f"unnest([{readings}])"
    return columns


def _insertion(header: Header, columns: dict[str, str]) -> str:
    """After a join, DuckDB fills each row group. Straight from `cells` it would keep their
    half-empty ones, and spend the next checkpoints on merging them."""
    every = [f"c{i}" for i in range(len(header.cells) + len(header.computed))]
    cells = every[: len(header.cells)]
    timed = " or ".join(
        f"looks_like_time({columns[name]})"
        for name in ("start_text", "polled_text")
        if name in columns
    )
    # In the order of their headers, so that a row has one digest on sheets whose columns differ.
    ordered = sorted(range(len(cells)), key=lambda i: header_key(header.cells[i]))
    joined = ", chr(31), ".join(cells[i] for i in ordered)
    return f"""
        insert into raw_outages by name
        select
            source_row,
            {", ".join(f"{value} as {column}" for column, value in columns.items())},
            has_extra_cells,
            case when not ({timed or "false"})
                then to_json(list_filter([{", ".join(cells)}], lambda cell: cell is not null))
            end as cells_without_start,
            hash(concat({joined})) as row_digest
        from (
            select
                sheet_name,
                cells.rowid + shift as source_row,
                has_extra_cells,
                {", ".join(f"tidy({cell}) as {cell}" for cell in every)}
            from cells
            inner join (select unnest($1, recursive := true)) using (sheet)
        )
    """


def _mapped(header: Header) -> dict[str, str]:
    """The SQL for each column of raw_outages that the header gives."""
    mapped: dict[str, str] = {}
    for each in FIELDS:
        if each.name in header.positions:
            columns = [column.name for column in each.texts]
            mapped |= zip(columns, _texts(each.name, header), strict=False)
    if labels := [
        f"{literal(name.removeprefix(DIMENSION))}, c{position}"
        for name, (position, *_) in header.positions.items()
        if name.startswith(DIMENSION)
    ]:
        mapped["label_texts"] = f"json_object({', '.join(labels)})"
    if "end_type" in header.positions:
        mapped["is_end_estimated"] = _is_estimated(header)
    if WHERE in header.positions:
        mapped["is_left_out"] = f"c{header.positions[WHERE][0]} = 'false'"
    return mapped


def _texts(name: str, header: Header) -> list[str]:
    cells = [
        f"coalesce(c{i} || ' ' || c{header.halves[i]}, c{i})" if i in header.halves else f"c{i}"
        for i in header.positions[name]
    ]
    if name in ("start", "end") and header.is_range:
        found, part = f"clock_range({cells[-1]})", "first" if name == "start" else "last"
        day = cells[0] if cells[1:] else f"coalesce(nullif({found}.day, ''), {cells[0]})"
        return [
            day,
            f"coalesce(nullif({found}.{part}, ''), {'null' if name == 'start' else cells[-1]})",
        ]
    if len(cells) == 1:
        return cells
    match name:
        case "territory":
            parts = ", ".join(f"read_name({cell})" for cell in cells)
            return [f"nullif(concat_ws(' / ', {parts}), '')"]
        case "customers" | "customers_still_out":
            return [f"added_up([{', '.join(cells)}])"]
        case "polled" | "estimate" | "estimated_at" | "updated":
            return [f"replace({cells[0]}, ' 00:00:00', '') || ' ' || {cells[1]}"]
    return cells


def _is_estimated(header: Header) -> str:
    """The cell says "Estimated" or "Ongoing", or answers a header such as "Actual?"."""
    [column] = header.positions["end_type"]
    name = header.cells[column] if column < len(header.cells) else "Estimated?"
    pattern = f"{words.ESTIMATE.pattern}|^e$|^{words.ONGOING.pattern}"
    if words.says(name, words.ESTIMATE) != words.says(name, words.ACTUAL):
        pattern += f"|^{(words.YES if words.says(name, words.ESTIMATE) else words.NO).pattern}$"
    return f"regexp_matches(strip_accents(lower(c{column})), {literal(pattern)})"


def _may_be_total(column: int) -> str:
    return f"strlen(c{column}) < 60 and regexp_matches(c{column}, {literal(_MAY_BE_TOTAL)})"


def _label_columns(header: Header) -> list[int]:
    """Where the label of a total may stand: among the names, or else at the left."""
    amounts = (*COUNT_FIELDS, "customers_out", "latitude", "longitude", *LOAD_FIELDS)
    names = [i for name in ("territory", "id") for i in header.positions.get(name, ())]
    values = {i for name in (*TIME_FIELDS, *amounts) for i in header.positions.get(name, ())}
    return names + [i for i in range(len(header.cells)) if i not in {*values, *names}][:4]
