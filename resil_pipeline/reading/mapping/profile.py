"""What kind of values a column holds, judged on its first rows, and what its header says."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from resil_pipeline.engine.database import identifier
from resil_pipeline.reading import words as w

_MOST = 0.6


@dataclass(eq=False)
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

    def __post_init__(self) -> None:
        self.headers = tuple(part.header for part in self.parts or [self] if part.index >= 0)
        self.sql_name = identifier(self.header)
        self.texts, self.amounts = self.cells["cell"], self.cells["amount"]
        self.labels = list(self.texts.unique())
        self.moments = self.cells["moment"].dropna()
        self.is_empty = self.cells.empty

        self.is_number = self.amounts.notna().mean() >= _MOST
        self.is_span = self.cells["is_span"].mean() >= _MOST
        self.is_range = self.cells["is_range"].mean() >= 0.9
        self.has_unit = w.says(self.header, w.MINUTES, w.HOURS) or (
            self.is_number and self.says(w.MINUTES, w.HOURS, w.SECONDS)
        )
        may_be_time = not self.is_number or self._number_may_be_time()
        # Many ends may be words such as "Ongoing".
        least = 0.1 if self.says(w.END, w.SMALL_END) and not self.is_number else _MOST
        self.is_dated = may_be_time and self.cells["moment"].notna().mean() >= least
        is_length = self.says(w.DURATION) or (self.has_unit and not self.says(w.START))
        self.is_clock = may_be_time and self.cells["is_clock"].mean() >= _MOST and not is_length
        self.is_time = self.is_dated or self.is_clock
        self.is_text = not (self.is_empty or self.is_number or self.is_time)
        self.is_count = self.is_number and not self.is_time and _are_whole(self.amounts.dropna())

        self.role = self.given_role or self._role()
        # A time that is planned, guessed or clerical may not be when the power went or came.
        is_clerical = self.says(w.ESTIMATE, w.PLANNED, w.UPDATED, w.CLERICAL)
        self.is_doubtful = is_clerical or self.is_paired_by_guess
        # A clerk may have typed a clock beside a few of the dates.
        midnights = (self.moments == self.moments.dt.normalize()).mean() if self.is_dated else 0
        self.is_date_alone = midnights > 0.7 and not self.parts
        self.lacks_clock = midnights == 1 and not self.parts

    def says(self, *patterns: w.Words) -> bool:
        return w.says(f"{self.header} {self.unit}", *patterns)

    def says_only(self, *patterns: w.Words) -> bool:
        return w.says_only(self.header, *patterns)

    def is_called(self, name: w.Words, *others: w.Words) -> bool:
        return self.says(name) and self.says_only(name, *others)

    def holds(self, pattern: w.Words) -> bool:
        """Whether any of its first labels has one of these words."""
        return any(w.says(cell, pattern) for cell in self.labels[:50])

    def looks_like(self, pattern: str) -> bool:
        return bool(self.texts.str.fullmatch(pattern).mean() >= _MOST)

    def minutes_after(self, other: "Profile") -> "pd.Series[float]":
        return pd.Series((self.moments - other.moments).dropna().dt.total_seconds() / 60)

    @cached_property
    def is_unreadable_time(self) -> bool:
        digits = r"\d" if self.says(w.TIME) else r"\d:\d\d"
        is_other = not self.is_text or self.is_span or self.is_range or self.parts
        return not is_other and self.looks_like(f".{{0,30}}{digits}.{{0,30}}")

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

    def _role(self) -> str:
        """What its header makes of a time: "start", "end", "both", or else nothing."""
        if self.says(w.ESTIMATED_END):
            return "end"
        start, end = self.says(w.START), self.says(w.END)
        # "Reported on" and "Updated on" are no ends.
        if not (start or end or self.says(w.UPDATED, w.POLL, w.REPORTED)):
            start, end = self.says(w.SMALL_START), self.says(w.SMALL_END)
        return "both" if start and end else "start" if start else "end" if end else ""

    def _number_may_be_time(self) -> bool:
        """Ids and counts can pass for serial numbers, Unix times or clocks such as 1750."""
        least, most = self.amounts.min(), self.amounts.max()
        is_named = self.says(w.TIME, w.START, w.END) or (
            self.says(w.POLL, w.UPDATED, w.ESTIMATE) and least > 30_000
        )
        is_small = w.words_of(self.header) in ("off", "on", "out", "in", "from", "to")
        is_unix = least > 1e9 and most < 1.1 * least and not (self.says(w.ID) or self.says_only())
        return bool(is_named or is_small or is_unix) and not self.says(w.CUSTOMERS, w.REGION)


def _are_whole(amounts: "pd.Series[float]") -> bool:
    return bool((amounts.between(0, 1e8, inclusive="left") & (amounts % 1 == 0)).all())
