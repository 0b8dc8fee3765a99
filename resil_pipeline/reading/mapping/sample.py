"""The first rows of a feed's files, in which to see how each column's values behave."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.reading import words, zones
from resil_pipeline.reading.headings import Headings, header_key, units_under
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.times import find_estimates, find_times, name_by_order
from resil_pipeline.reading.poll_time import PollTime
from resil_pipeline.reading.sheet import NO_RESULT, Sheet

_SAMPLE_CELLS = 60_000
_CELLS_OF_LATER_FILES = 8_000

Test = Callable[[Profile, "Sample"], object]


class Table(NamedTuple):
    sheet: Sheet
    headings: Headings
    time: PollTime | None


@dataclass(frozen=True)
class Sample:
    """The columns of the first file. The fields that have a default are filled in, on a copy, as
    the contests decide them."""

    table: Table
    database: Database
    columns: list[Profile]
    """Without the estimates."""
    estimates: list[Profile]
    times: list[Profile]
    file_time: Profile
    """The time of each row's file, as if it were a column."""
    is_timed: bool
    """Whether each file is of one time: it states one, or is fetched from a map."""
    is_ever_empty: bool
    """Whether any of the files lists nothing."""
    seen_at: Profile
    """When each row was written: the time of its file, poll or last change."""
    names: Sequence[Profile] = ()
    """The columns that tell one outage, or one place, from another."""
    start: Profile | None = None
    ended_rows: Sequence[int] = ()
    counts: Sequence[Profile] = ()
    """Of the customers who are out when a row is written."""
    in_polls: bool = False
    _found: dict[Test, list[Profile]] = field(default_factory=dict, init=False)

    @property
    def every(self) -> list[Profile]:
        return sorted([*self.columns, *self.estimates], key=lambda column: column.index)

    def having(self, test: Test) -> list[Profile]:
        """Remembered, since each of 2,000 columns may ask about all the others."""
        if test not in self._found:
            self._found[test] = [column for column in self.columns if test(column, self)]
        return self._found[test]

    @cached_property
    def subject(self) -> "pd.Series[str]":
        """The outage or place that each row tells of."""
        subject = pd.Series("", self.file_time.cells.index)
        for column in self.names:
            subject += "|" + column.texts.reindex(subject.index, fill_value="")
        return subject

    def followed(self, values: "pd.Series[Any]") -> Any:
        """These values in order of time, grouped by their subject."""
        rows = pd.DataFrame({"subject": self.subject, "at": self.seen_at.moments, "value": values})
        return rows.dropna().groupby(["subject", "at"])["value"].max().groupby("subject")

    def changes(self, amounts: "pd.Series[float]") -> "pd.Series[float]":
        """From each time to the next, as a share of the earlier amount."""
        return pd.Series(self.followed(amounts).pct_change().dropna())

    @property
    def recurs(self) -> bool:
        """Whether any subject is seen at two times."""
        return bool((self.followed(self.seen_at.moments).size() > 1).any())


def take_sample(tables: list[Table], database: Database, *, is_fetched: bool) -> Sample:
    """The later tables count only if they have a time."""
    first, *_ = tables = [tables[0], *(table for table in tables[1:] if table.time)]
    cells = _read_cells(tables, database)
    names, units = first.headings.names, units_under(first.sheet, first.headings)
    keys = list(map(header_key, names))
    every = [
        Profile(i, " ".join(name.split()), units[i], cells[cells["column_index"] == i])
        for i, name in enumerate(names)
        if keys[i] and keys.count(keys[i]) == 1
    ]
    dates = [column for column in every if column.is_date_alone]
    every = [_without_false_dates(column, dates) for column in every]
    estimates = find_estimates(every)
    columns = [column for column in every if column not in estimates]
    times = find_times(columns) if first.headings.rows else name_by_order(find_times(columns))
    rows = cells[~cells.index.duplicated()].sort_index()
    stated = rows["file"].map({k: table.time.at for k, table in enumerate(tables) if table.time})
    # A file that is named for a day may as well hold that day's sums.
    header = "date" if first.time and not first.time.has_clock else "poll"
    time = Profile(-1, header, "", rows.assign(moment=pd.to_datetime(stated), amount=float("nan")))
    is_timed = bool(first.time) or is_fetched
    is_ever_empty = any(t.sheet.lists_nothing or not t.sheet.head[1:] for t in tables)
    return Sample(first, database, columns, estimates, times, time, is_timed, is_ever_empty, time)


def _read_cells(tables: list[Table], database: Database) -> pd.DataFrame:
    """Those under the first table's headers, without the notes at the foot."""
    places = {header_key(name): i for i, name in enumerate(tables[0].headings.names)}
    has_units, cells = any(units_under(*tables[0][:2])), []
    for file, (sheet, headings, _) in enumerate(tables):
        first, keys = headings.index + 1 + has_units, list(map(header_key, headings.names))
        count = (_CELLS_OF_LATER_FILES if file else _SAMPLE_CELLS) // max(len(keys), 1)
        rows = enumerate(islice(sheet.rows(), first, first + count), file * _SAMPLE_CELLS)
        cells += [
            (places[key], number, cell[:200].encode(errors="replace").decode())
            for number, row in rows
            for key, cell in zip(keys, row, strict=False)
            if key in places
        ]
    sample = pd.DataFrame(cells or [(0, 0, "")], columns=["column_index", "row_index", "cell"])
    database.connection.register("sample_cells", sample)
    offsets = json.dumps(dict.fromkeys(zones.ABBREVIATIONS, "Z"))
    read = database.frame("reading/sample_readings", zone_offsets=offsets, no_result=NO_RESULT)
    read["file"] = read["row_index"] // _SAMPLE_CELLS
    # A short number that could be a date is more likely a count.
    is_timed = read["moment"].notna() & ~read["cell"].str.fullmatch(r"\d{1,6}")
    last_rows = read["row_index"].where(is_timed).groupby(read["file"]).transform("max")
    return read[~(read["row_index"] > last_rows)].set_index("row_index")


def _without_false_dates(column: Profile, dates: list[Profile]) -> Profile:
    is_count = _only_looks_like_clocks(column, has_date=bool(dates))
    if not (is_count or _has_dummy_date(column, dates)):
        return column
    none = column.cells["moment"].mask(column.cells["moment"].notna())
    return replace(column, cells=column.cells.assign(moment=none, is_clock=not is_count))


def _only_looks_like_clocks(column: Profile, *, has_date: bool) -> bool:
    """541 under "West End" is a count, unless there is a date, and nearly all could be clocks."""
    roles = (words.TIME, words.START, words.END, words.SMALL_START, words.SMALL_END)
    is_named = column.says_only(*roles) and (has_date or not column.says(words.OUT))
    if not (column.is_number and column.is_time) or is_named:
        return False
    are_clocks = has_date and (column.cells["is_clock"] & (column.amounts > 0)).mean() > 0.85
    return bool(column.amounts.min() < 30_000 and column.amounts.max() < 1e8 and not are_clocks)


def _has_dummy_date(column: Profile, dates: list[Profile]) -> bool:
    """Whether all its times are on one day, while a column of dates beside it says otherwise."""
    if not column.is_dated or column.is_date_alone or column.is_doubtful:
        return False
    days = column.moments.dt.normalize().unique()
    return len(days) == 1 and any(
        date.says_only(words.TIME, words.START, words.END, words.SMALL_START)
        and (date.moments != days[0]).mean() > 0.5
        and (days[0].day_of_year == 1 or min(len(date.labels), len(column.labels)) > 1)
        for date in dates
    )
