"""What kind of values each column of a sheet holds, judged on its first rows."""

import re
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.reading.header import guess_header_index, header_key, refuse_wide
from resil_pipeline.reading.mapping import words
from resil_pipeline.reading.sheet import Sheet

_SAMPLE_CELLS = 60_000
_MOST = 0.6


@dataclass(frozen=True, eq=False)
class Profile:
    index: int
    header: str
    cells: pd.DataFrame
    """Its filled cells by row, as sql/reading/sample_readings.sql reads them."""

    def says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(words.words_of(self.header)))

    def says_only(self, *patterns: re.Pattern[str]) -> bool:
        """Whether every word of the header is one of these, or a filler."""
        return all(
            word == "#" or any(pattern.fullmatch(word) for pattern in (*patterns, words.FILLER))
            for word in words.words_of(self.header).split()
        )

    @property
    def has_unit(self) -> bool:
        return self.says(words.MINUTES) or self.says(words.HOURS)

    @property
    def is_number(self) -> bool:
        return bool(self.cells["amount"].notna().mean() >= _MOST)

    @property
    def is_text(self) -> bool:
        return not (self.cells.empty or self.is_number or self.is_dated or self.is_clock)

    @property
    def is_dated(self) -> bool:
        # Many ends may be words such as "Ongoing".
        least = 0.1 if self.says(words.END) and not self.is_number else _MOST
        return bool(self.cells["moment"].notna().mean() >= least) and self._may_be_time

    @property
    def is_date_alone(self) -> bool:
        moments = self.cells["moment"].dropna()
        return self.is_dated and bool((moments == moments.dt.normalize()).all())

    @property
    def is_clock(self) -> bool:
        is_clock = bool(self.cells["is_clock"].mean() >= _MOST)
        return is_clock and self._may_be_time and not (self.says(words.DURATION) or self.has_unit)

    @property
    def is_span(self) -> bool:
        return bool(self.cells["is_span"].mean() >= _MOST)

    @property
    def _may_be_time(self) -> bool:
        """Ids and counts can pass for serial numbers, Unix times or clocks such as 1750."""
        if not self.is_number:
            return True
        is_named = any(map(self.says, (words.TIME, words.START, words.END)))
        is_small = words.words_of(self.header) in ("off", "on", "out", "in", "from", "to")
        return (is_named or is_small) and not self.says(words.CUSTOMERS)


def profile_columns(sheet: Sheet, database: Database) -> list[Profile]:
    index = guess_header_index(sheet)
    header = sheet.head[index] if sheet.head else []
    refuse_wide(header)
    rows = islice(sheet.rows(), index + 1, index + 1 + _SAMPLE_CELLS // max(len(header), 1))
    cells = [(i, number, cell) for number, row in enumerate(rows) for i, cell in enumerate(row)]
    sample = pd.DataFrame(cells or [(0, 0, "")], columns=["column_index", "row_index", "cell"])
    database.connection.register("sample_cells", sample)
    readings = database.frame("reading/sample_readings").set_index("row_index")
    timed_rows = readings.index[readings["moment"].notna()]
    if len(timed_rows):
        readings = readings[readings.index <= timed_rows.max()]  # Without totals and notes.
    keys = [header_key(name) for name in header]
    return [
        Profile(i, " ".join(name.split()), readings[readings["column_index"] == i])
        for i, name in enumerate(header)
        if keys[i] and keys.count(keys[i]) == 1
    ]
