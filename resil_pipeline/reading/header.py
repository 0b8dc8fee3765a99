"""Finding a sheet's header, and the mapped columns in it."""

import unicodedata
from collections import Counter
from dataclasses import dataclass

from resil_pipeline.errors import listed, nearest, quoted
from resil_pipeline.home.settings import END_FIELDS, SNAPSHOT_FIELDS, Reading
from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, holds_time


class NoOutages(Unreadable):
    """The sheet lacks the columns for its times, so it may be about something else."""


@dataclass(frozen=True)
class Header:
    index: int
    cells: Row
    positions: dict[str, tuple[int, ...]]
    """The column, or the date and clock columns, of each field."""

    def names(self) -> dict[str, list[str]]:
        return {
            field: [self.cells[i].strip() for i in columns]
            for field, columns in self.positions.items()
        }


def header_key(text: str) -> str:
    """A header without its letter case and spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().replace("\u200b", "").split())


def find_header(sheet: Sheet, reading: Reading) -> Header:
    wanted = {header_key(name) for names in reading.headers.values() for name in names}
    matches = []
    for row in sheet.head[: limits.ROWS_ABOVE_HEADER + 1]:
        matches.append(len(wanted.intersection(map(header_key, row))))
        if matches[-1] == len(wanted):
            break
    index = matches.index(max(matches)) if any(matches) else guess_header_index(sheet)
    cells = sheet.head[index] if sheet.head else []
    refuse_wide(cells)
    keys = [header_key(cell) for cell in cells]
    essential = {"start", *END_FIELDS, *SNAPSHOT_FIELDS}
    positions = {}
    for field, names in sorted(reading.headers.items(), key=lambda item: item[0] not in essential):
        missing = [name for name in names if header_key(name) not in keys]
        if missing and field in reading.optional_fields:
            continue
        if missing:
            raise (NoOutages if field in essential else Unreadable)(
                _missing(missing[0], field, cells)
            )
        for name in names:
            if keys.count(header_key(name)) > 1:
                raise Unreadable(f"has several columns named {quoted(name)}. Rename all but one.")
        positions[field] = tuple(keys.index(header_key(name)) for name in names)
    return Header(index, cells, positions)


def guess_header_index(sheet: Sheet) -> int:
    """With no mapping to go by: the first full row of names above the rows that hold times."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in sheet.head]
    timed = [i for i, row in enumerate(sheet.head) if widths[i] > 1 and holds_time(row)]
    # A title may hold a date too, but is narrower than the data.
    usual = Counter(widths[i] for i in timed).most_common(1)[0][0] if timed else 0
    last = max((i for i in timed if widths[i] >= usual), default=len(widths))
    above = [i for i in range(min(last, limits.ROWS_ABOVE_HEADER + 1)) if i not in timed]

    def names(index: int) -> int:
        return len({cell for cell in sheet.head[index] if any(map(str.isalpha, cell))})

    first_data = min(
        (i for i in timed if widths[i] >= usual and i > min(above or [0])), default=last
    )
    return max((i for i in above if i < first_data), key=names, default=0)


def refuse_wide(cells: Row) -> None:
    if len(cells) > limits.COLUMNS:
        raise Unreadable(
            f"has over {limits.COLUMNS:,} columns, which is the limit. Export fewer of them."
        )


def _missing(name: str, field: str, cells: Row) -> str:
    headers = [cell.strip() for cell in cells if cell.strip()]
    if len(headers) < 2:
        return (
            f"is no table: no row in it has the column {quoted(name)} or looks like a header. "
            "Export the outages with a header row."
        )
    return (
        f"has no column {quoted(name)}; its nearest headers are {listed(nearest(name, headers))}. "
        f"Set {field} in resil.toml to the right one, under [[sources]] if only this file differs."
    )
