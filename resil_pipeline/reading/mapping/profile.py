"""What kind of values each column of a sheet holds, judged on its first rows."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.reading import words, zones
from resil_pipeline.reading.headings import Headings, header_key, units_under
from resil_pipeline.reading.sheet import NO_RESULT, Sheet
from resil_pipeline.reading.words import Words

_SAMPLE_CELLS = 60_000
_MOST = 0.6


@dataclass(frozen=True, eq=False)
class Profile:
    index: int
    header: str
    unit: str
    """From a row of units."""
    cells: pd.DataFrame
    """Its filled cells by row, as sql/reading/sample_readings.sql reads them."""

    def says(self, *patterns: Words) -> bool:
        return words.says(f"{self.header} {self.unit}", *patterns)

    def says_only(self, *patterns: Words) -> bool:
        return words.says_only(self.header, *patterns)

    @property
    def has_unit(self) -> bool:
        return words.says(self.header, words.MINUTES, words.HOURS) or (
            self.is_number and self.says(words.MINUTES, words.HOURS, words.SECONDS)
        )

    @property
    def is_doubtful(self) -> bool:
        """A time that is planned, guessed or clerical may not be when the power went or came."""
        return self.says(words.ESTIMATE, words.PLANNED, words.UPDATED, words.CLERICAL)

    @cached_property
    def is_number(self) -> bool:
        return bool(self.cells["amount"].notna().mean() >= _MOST)

    @property
    def is_count(self) -> bool:
        amounts = self.cells["amount"].dropna()
        is_whole = bool(((amounts >= 0) & (amounts < 1e8) & (amounts % 1 == 0)).all())
        return self.is_number and is_whole and not (self.is_dated or self.is_clock)

    @property
    def is_text(self) -> bool:
        return not (self.cells.empty or self.is_number or self.is_dated or self.is_clock)

    @cached_property
    def is_dated(self) -> bool:
        # Many ends may be words such as "Ongoing".
        least = 0.1 if self.says(words.END) and not self.is_number else _MOST
        return bool(self.cells["moment"].notna().mean() >= least) and self._may_be_time

    @cached_property
    def midnight_share(self) -> float:
        moments = self.cells["moment"].dropna()
        return float((moments == moments.dt.normalize()).mean()) if self.is_dated else 0

    @property
    def is_date_alone(self) -> bool:
        """A clerk may have typed a clock into a few of them."""
        return self.midnight_share > 0.7

    @cached_property
    def is_clock(self) -> bool:
        is_clock = bool(self.cells["is_clock"].mean() >= _MOST)
        is_length = self.says(words.DURATION) or (self.has_unit and not self.says(words.START))
        return is_clock and self._may_be_time and not is_length

    @property
    def is_range(self) -> bool:
        return bool(self.cells["is_range"].mean() >= 0.9)

    @property
    def is_span(self) -> bool:
        return bool(self.cells["is_span"].mean() >= _MOST)

    @property
    def distinct_count(self) -> int:
        return int(self.cells["cell"].nunique())

    @property
    def sample(self) -> str:
        return ", ".join(cell[:25] for cell in self.cells["cell"].unique()[:3])

    def holds(self, pattern: Words) -> bool:
        """Whether any of its first labels has one of these words."""
        return any(words.says(cell, pattern) for cell in self.cells["cell"].unique()[:50])

    @property
    def _may_be_time(self) -> bool:
        """Ids and counts can pass for serial numbers, Unix times or clocks such as 1750."""
        if not self.is_number:
            return True
        is_named = self.says(words.TIME, words.START, words.END) or (
            self.says(words.POLL, words.UPDATED) and bool(self.cells["amount"].min() > 30_000)
        )
        is_small = words.words_of(self.header) in ("off", "on", "out", "in", "from", "to")
        return (is_named or is_small) and not self.says(words.CUSTOMERS, words.REGION)


def profile_columns(sheet: Sheet, headings: Headings, database: Database) -> list[Profile]:
    names, units = headings.names, units_under(sheet, headings)
    first = headings.index + 1 + any(units)
    rows = islice(sheet.rows(), first, first + _SAMPLE_CELLS // max(len(names), 1))
    cells = [
        (i, number, cell[:200].encode(errors="replace").decode())
        for number, row in enumerate(rows)
        for i, cell in enumerate(row)
    ]
    sample = pd.DataFrame(cells or [(0, 0, "")], columns=["column_index", "row_index", "cell"])
    database.connection.register("sample_cells", sample)
    readings = database.frame(
        "reading/sample_readings",
        zone_offsets=json.dumps(dict.fromkeys(zones.ABBREVIATIONS, "Z")),
        no_result=NO_RESULT,
    ).set_index("row_index")
    timed_rows = readings.index[readings["moment"].notna()]
    if len(timed_rows):
        readings = readings[readings.index <= timed_rows.max()]  # Without the notes at the foot.
    keys = list(map(header_key, names))
    columns = [
        Profile(i, " ".join(name.split()), units[i], readings[readings["column_index"] == i])
        for i, name in enumerate(names)
        if keys[i] and keys.count(keys[i]) == 1
    ]
    has_date = any(column.is_date_alone for column in columns)
    columns = [_as_count(c) if _only_looks_like_clocks(c, has_date) else c for c in columns]
    return [_as_clock(c) if _has_dummy_date(c, columns) else c for c in columns]


def _only_looks_like_clocks(column: Profile, has_date: bool) -> bool:
    """541 under "West End" is a count, unless there is a date, and nearly all could be clocks."""
    roles = (words.TIME, words.START, words.END, words.SMALL_START, words.SMALL_END)
    if not (column.is_number and (column.is_clock or column.is_dated)) or column.says_only(*roles):
        return False
    amounts = column.cells["amount"]
    are_clocks = has_date and (column.cells["is_clock"] & (amounts > 0)).mean() > 0.85
    return bool(amounts.min() < 30_000 and amounts.max() < 1e8 and not are_clocks)


def _as_count(column: Profile) -> Profile:
    moments = column.cells["moment"]
    return replace(
        column, cells=column.cells.assign(moment=moments.mask(moments.notna()), is_clock=False)
    )


def _has_dummy_date(column: Profile, columns: list[Profile]) -> bool:
    """Whether all its times are on one day, while a column of dates beside it says otherwise."""
    days = column.cells["moment"].dropna().dt.normalize().unique()
    if len(days) != 1 or not column.is_dated or column.is_date_alone or column.is_doubtful:
        return False
    return any(
        other.is_date_alone
        and words.says_only(other.header, words.TIME, words.START, words.END, words.SMALL_START)
        and (other.cells["moment"] != days[0]).mean() > 0.5
        and (days[0].day_of_year == 1 or min(other.distinct_count, column.distinct_count) > 1)
        for other in columns
    )


def _as_clock(column: Profile) -> Profile:
    moments = column.cells["moment"]
    return replace(
        column, cells=column.cells.assign(moment=moments.mask(moments.notna()), is_clock=True)
    )
