"""What a sheet's columns are called: by one row, by two, or by none."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from resil_pipeline.reading import limits, words
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, holds_time

NUMBERED = re.compile(r"column\d+")
"""The key of a column in a file with no header."""


def header_key(text: str) -> str:
    """A header without its letter case and spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().replace("\u200b", "").split())


@dataclass(frozen=True)
class Headings:
    index: int
    """Of the last row above the data."""
    names: Row
    rows: tuple[Row, ...]
    """As written: none, one, or an upper and a lower."""

    @cached_property
    def upper(self) -> Row:
        """The heading above each column, in a header of two rows."""
        return _spread(*self.rows) if len(self.rows) == 2 else [""] * len(self.names)

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """The columns that answer to each key: by whole name, else lower part, else heading."""
        found: dict[str, list[int]] = {}
        for names in (self.upper, self.rows[-1], self.names) if self.rows[1:] else (self.names,):
            own = defaultdict(list)
            for column, name in enumerate(names):
                own[header_key(name)].append(column)
            found |= own
        return found


def headings_at(sheet: Sheet, index: int) -> Headings:
    """This row as the header, with the row under it if that divides its headings."""
    upper = sheet.head[index] if sheet.head else []
    if len(upper) > limits.COLUMNS:
        raise Unreadable(
            f"has over {limits.COLUMNS:,} columns, which is the limit. Export fewer of them."
        )
    lower = sheet.head[index + 1] if index + 1 < len(sheet.head) else []
    if sheet.has_keys or not _is_stacked(upper, lower):
        return Headings(index, upper, (upper,))
    lower = _padded(lower, len(upper))
    names = [
        " ".join(dict.fromkeys(part.strip() for part in parts if part.strip()))
        for parts in zip(_spread(upper, lower), lower, strict=True)
    ]
    return Headings(index + 1, names, (upper, lower))


def numbered_headings(sheet: Sheet) -> Headings:
    first = next((i for i, row in enumerate(sheet.head) if row[1:] and holds_time(row)), 0)
    width = min(max(map(len, sheet.head), default=0), limits.COLUMNS)
    return Headings(first - 1, [f"column {number + 1}" for number in range(width)], ())


def guess_headings(sheet: Sheet) -> Headings:
    """With no mapping to go by: the first full row of names above the rows that hold times."""
    if sheet.has_keys:
        return headings_at(sheet, 0)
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
    index = max((i for i in above if i < first_data), key=names, default=0)
    if timed and (not above or names(index) < 2 or sum(i < index for i in timed) > 3):
        return numbered_headings(sheet)
    stacked = headings_at(sheet, max(index - 1, 0))
    return stacked if stacked.index == index else headings_at(sheet, index)


def units_under(sheet: Sheet, headings: Headings) -> Row:
    """What a row of units says of each column, if there is one."""
    [row] = sheet.head[headings.index + 1 : headings.index + 2] or [[]]
    is_units = not _holds_values(row) and any(words.says(cell, words.UNIT) for cell in row)
    return _padded(row if is_units else [], len(headings.names))


def _padded(row: Row, width: int) -> Row:
    return [*row, *[""] * width][:width]


def _holds_values(row: Row) -> bool:
    return holds_time(row) or any(re.fullmatch(r"[-\d.,: ]*\d", cell) for cell in row)


def _spread(upper: Row, lower: Row) -> Row:
    """Saved as text, a merged heading stands above the first of its columns only."""
    spread: Row = []
    for i, cell in enumerate(upper):
        is_covered = i > 0 and not cell.strip() and lower[i].strip() and lower[i - 1].strip()
        spread.append(spread[-1] if is_covered else cell.strip())
    return spread


def _is_stacked(upper: Row, lower: Row) -> bool:
    """Whether the upper row has headings over several columns, and is not just a title."""
    if len(set(filter(None, upper))) == len(upper) or _holds_values(upper + lower):
        return False
    lower = [cell.strip() for cell in _padded(lower, len(upper))]
    spread = _spread(upper, lower)
    spans = [
        (heading, [name for _, name in span])
        for heading, span in groupby(zip(spread, lower, strict=True), key=lambda pair: pair[0])
        if heading
    ]
    groups = [heading for heading, names in spans if len(set(names) - {""}) > 1]
    has_whole_column = any(names in ([""], [heading]) for heading, names in spans)
    is_title = len(spans) == 1 and spread[0]
    is_meant = any(
        words.says(heading, words.CUSTOMERS, words.START, words.END) for heading in groups
    )
    return bool(groups) and not is_title and (has_whole_column or is_meant)
