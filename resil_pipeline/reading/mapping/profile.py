"""What kind of values a column holds, judged on its first rows, and what its header says."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from resil_pipeline.engine.database import identifier
from resil_pipeline.reading import words
from resil_pipeline.reading.words import Words

_MOST = 0.6


@dataclass(frozen=True, eq=False)
class Profile:
    """One column, or a date and a clock that make one time."""

    index: int
    """-1 for the time of the file, which is in no column."""
    header: str
    unit: str
    """From a row of units."""
    cells: pd.DataFrame
    """Its filled cells by row, as sql/reading/sample_readings.sql reads them, and their `file`."""
    parts: tuple["Profile", ...] = ()
    """The date and the clock."""
    given_role: str = ""
    is_paired_by_guess: bool = False

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(part.header for part in self.parts or [self] if part.index >= 0)

    @property
    def sql_name(self) -> str:
        return identifier(self.header)

    def says(self, *patterns: Words) -> bool:
        return words.says(f"{self.header} {self.unit}", *patterns)

    def says_only(self, *patterns: Words) -> bool:
        return words.says_only(self.header, *patterns)

    def is_called(self, name: Words, *others: Words) -> bool:
        return self.says(name) and self.says_only(name, *others)

    @cached_property
    def role(self) -> str:
        """What its header makes of a time: "start", "end", "both", or else nothing."""
        if self.given_role or self.says(words.ESTIMATED_END):
            return self.given_role or "end"
        start, end = self.says(words.START), self.says(words.END)
        # "Reported on" and "Updated on" are no ends.
        if not (start or end or self.says(words.UPDATED, words.POLL, words.REPORTED)):
            start, end = self.says(words.SMALL_START), self.says(words.SMALL_END)
        return "both" if start and end else "start" if start else "end" if end else ""

    @property
    def is_doubtful(self) -> bool:
        """A time that is planned, guessed or clerical may not be when the power went or came."""
        is_said = self.says(words.ESTIMATE, words.PLANNED, words.UPDATED, words.CLERICAL)
        return is_said or self.is_paired_by_guess

    @property
    def has_unit(self) -> bool:
        return words.says(self.header, words.MINUTES, words.HOURS) or (
            self.is_number and self.says(words.MINUTES, words.HOURS, words.SECONDS)
        )

    @cached_property
    def texts(self) -> "pd.Series[str]":
        return self.cells["cell"]

    @cached_property
    def amounts(self) -> "pd.Series[float]":
        return self.cells["amount"]

    @cached_property
    def moments(self) -> "pd.Series[Any]":
        return self.cells["moment"].dropna()

    @cached_property
    def labels(self) -> list[str]:
        """Its different cells."""
        return list(self.texts.unique())

    def holds(self, pattern: Words) -> bool:
        """Whether any of its first labels has one of these words."""
        return any(words.says(cell, pattern) for cell in self.labels[:50])

    def looks_like(self, pattern: str) -> bool:
        return bool(self.texts.str.fullmatch(pattern).mean() >= _MOST)

    @property
    def is_empty(self) -> bool:
        return self.cells.empty

    @cached_property
    def is_number(self) -> bool:
        return bool(self.amounts.notna().mean() >= _MOST)

    @cached_property
    def is_count(self) -> bool:
        amounts = self.amounts.dropna()
        is_whole = bool(((amounts >= 0) & (amounts < 1e8) & (amounts % 1 == 0)).all())
        return self.is_number and is_whole and not (self.is_dated or self.is_clock)

    @property
    def is_text(self) -> bool:
        return not (self.is_empty or self.is_number or self.is_dated or self.is_clock)

    @cached_property
    def is_dated(self) -> bool:
        # Many ends may be words such as "Ongoing".
        least = 0.1 if self.says(words.END, words.SMALL_END) and not self.is_number else _MOST
        return bool(self.cells["moment"].notna().mean() >= least) and self._may_be_time

    @cached_property
    def midnight_share(self) -> float:
        return float((self.moments == self.moments.dt.normalize()).mean()) if self.is_dated else 0

    @property
    def is_date_alone(self) -> bool:
        """A clerk may have typed a clock into a few of them."""
        return self.midnight_share > 0.7 and not self.parts

    @cached_property
    def is_clock(self) -> bool:
        is_clock = bool(self.cells["is_clock"].mean() >= _MOST)
        is_length = self.says(words.DURATION) or (self.has_unit and not self.says(words.START))
        return is_clock and self._may_be_time and not is_length

    @cached_property
    def is_range(self) -> bool:
        return bool(self.cells["is_range"].mean() >= 0.9)

    @cached_property
    def is_span(self) -> bool:
        return bool(self.cells["is_span"].mean() >= _MOST)

    @cached_property
    def is_unreadable_time(self) -> bool:
        is_other = not self.is_text or self.is_span or self.is_range or self.parts
        digits = r"\d" if self.says(words.TIME) else r"\d:\d\d"
        return not is_other and self.looks_like(f".{{0,30}}{digits}.{{0,30}}")

    @property
    def is_point(self) -> bool:
        """Whether each cell has both coordinates, as in GeoJSON."""
        return self.looks_like(r"\D{0,8}\d+\.\d+[, ]+-?\d+\.\d+\D?")

    @cached_property
    def is_stamp(self) -> bool:
        """Whether all the rows of each file have the same time, which is then the file's."""
        files = self.cells.groupby("file")["moment"]
        return bool((files.nunique() == 1).all() and (files.count() - 1).sum() > 1)

    @cached_property
    def steps_min(self) -> "pd.Series[float]":
        steps = self.moments.drop_duplicates().sort_values().diff().dropna()
        return pd.Series(steps.dt.total_seconds() / 60)

    @property
    def is_even(self) -> bool:
        """Whether its times come at about one step, as outages' starts never do."""
        steps = self.steps_min
        return len(steps) > 2 and bool(((steps / steps.median() - 1).abs() < 0.15).mean() > 0.6)

    def minutes_after(self, other: "Profile") -> "pd.Series[float]":
        return pd.Series((self.moments - other.moments).dropna().dt.total_seconds() / 60)

    @property
    def _may_be_time(self) -> bool:
        """Ids and counts can pass for serial numbers, Unix times or clocks such as 1750."""
        if not self.is_number:
            return True
        least, most = self.amounts.agg(["min", "max"])
        is_named = self.says(words.TIME, words.START, words.END) or (
            self.says(words.POLL, words.UPDATED, words.ESTIMATE) and least > 30_000
        )
        is_small = words.words_of(self.header) in ("off", "on", "out", "in", "from", "to")
        is_unix = (
            least > 1e9 and most < 1.1 * least and not (self.says(words.ID) or self.says_only())
        )
        return bool(is_named or is_small or is_unix) and not self.says(
            words.CUSTOMERS, words.REGION
        )
