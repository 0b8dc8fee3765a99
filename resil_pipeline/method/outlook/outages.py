"""The moments of a territory with outage records."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.moments import (
    DAY,
    HOUR,
    LONGEST_OPEN,
    Moments,
    count_up_to,
    log_minutes,
    recent_peak,
    time_of_day,
)

# Once this share of the customers has waited a day, more of them tell nothing new.
_MOST_OVERDUE = 0.15
# The usual length of an outage counts as this many recent restores.
_USUAL_WEIGHT = 5


@dataclass(frozen=True)
class Outages:
    """Rows in order of start."""

    start: Floats
    # Infinite where there is none.
    end: Floats
    customers: Floats
    # Rows that share a key are one outage. NaN for a row that is an outage of its own.
    key: Floats

    storm_size: ClassVar[int] = 10

    def known_at(self, time: float) -> "Outages":
        """The rows as an export of that time had them, without its clerical gaps."""
        is_over = self.end <= time
        kept = (self.start <= time) & (is_over | (self.start > time - LONGEST_OPEN))
        end = np.where(is_over, self.end, np.inf)
        return Outages(self.start[kept], end[kept], self.customers[kept], self.key[kept])

    def accepted(self) -> "Outages":
        kept = np.isfinite(self.end)
        return Outages(self.start[kept], self.end[kept], self.customers[kept], self.key[kept])

    def has_customers_out(self) -> bool:
        """Without customer counts, every outage counts as one customer."""
        is_open = np.isinf(self.end)
        return bool(self.customers[is_open].any() if self.customers.any() else is_open.any())

    def outage_starts(self) -> Floats:
        return self.start[_is_first(np.zeros(len(self.key), np.int64), self.key)]

    def least_tested_size(self, cut: float) -> float:
        return self.storm_size

    def moments(self, times: Floats, shares: Sequence[float]) -> Moments:
        """Those of the moment times at which a customer was out."""
        has_counts = self.customers.any()
        by_end = np.argsort(self.end, kind="stable")
        row, time = self._open_rows(times)
        customers = self.customers[row] if has_counts else np.ones(len(row))
        row_count = np.bincount(time, minlength=len(times)).astype(np.float64)
        is_moment = np.bincount(time, customers, len(times)) > 0
        kept = is_moment[time]
        row, customers, moment = row[kept], customers[kept], np.cumsum(is_moment)[time[kept]] - 1
        at, rows = times[is_moment], row_count[is_moment]

        def total(values: Floats | Flags) -> Floats:
            return np.bincount(moment, values, len(at)).astype(np.float64)

        out = total(customers)
        earlier = np.cumsum(out) - out
        first = np.searchsorted(moment, np.arange(len(at)))

        def completing(ordered_customers: Floats, parts: Sequence[float]) -> Integers:
            """For each moment and share, the position of the row that completes it."""
            # The hair less keeps 0.55 × 100 from coming to more than 55.
            needed = earlier[:, None] + out[:, None] * np.array(parts) - 1e-4
            found: Integers = np.searchsorted(np.cumsum(ordered_customers), needed)
            return found.clip(min=first[:, None])

        end_rank = np.empty_like(by_end)
        end_rank[by_end] = np.arange(len(by_end))
        in_turn = np.argsort(moment * len(by_end) + end_rank[row], kind="stable")
        restored_at = self.end[row[in_turn[completing(customers[in_turn], shares)]]]

        age = at[moment] - self.start[row]
        open_outages = total(_is_first(moment, self.key[row]))
        end = self.end[by_end]
        pace = [np.log((_count_within(end, at, hours * HOUR) + 1) / rows) for hours in (3, 6)]
        storminess = np.log(np.maximum(open_outages / self.storm_size, 1))
        signs = [
            np.log(open_outages),
            # How many outages the customers are spread over, were they all of one size.
            np.log(total(np.sqrt(customers)) ** 2 / out),
            log_minutes(total(age * customers) / out),
            log_minutes(age[completing(customers, [0.1])[:, 0]]),
            np.minimum(total((age > DAY) * customers) / out, _MOST_OVERDUE),
            np.log(recent_peak(row_count, 3 * DAY)[is_moment] / rows),
            np.log((_count_within(self.start, at, 3 * DAY) + 1) / rows),
            *pace,
            # In a storm outages queue for crews, so the backlog and the pace count for more.
            storminess,
            storminess * pace[1],
            *_recent_lengths(self.start[by_end], end, at),
            *time_of_day(at),
        ]
        return Moments(
            at=at,
            open_outages=open_outages,
            customers_out=out if has_counts else np.full(len(at), np.nan),
            size=open_outages,
            signs=np.column_stack(signs),
            restored_at=restored_at,
            known_at=restored_at,
        )

    def _open_rows(self, times: Floats) -> tuple[Integers, Integers]:
        """Each pair of a row and a time at which it was open: by time, and then oldest first."""
        first = np.searchsorted(times, self.start)
        count = np.searchsorted(times, np.minimum(self.end, self.start + LONGEST_OPEN)) - first
        row = np.repeat(np.arange(len(count)), count)
        time = np.arange(len(row)) + (first + count - np.cumsum(count))[row]
        order = np.argsort(time, kind="stable")
        return row[order], time[order]


def _recent_lengths(start: Floats, end: Floats, at: Floats) -> list[Floats]:
    """How long the outages had lasted that ended in the last 6 and 24 hours. In order of end."""
    lengths = np.append(0.0, np.cumsum(log_minutes(np.minimum(end - start, LONGEST_OPEN))))
    restored = count_up_to(end, at)
    usual = (lengths[restored] + np.log(2 * HOUR)) / (restored + 1)
    return [
        (lengths[restored] - lengths[restored - count] + _USUAL_WEIGHT * usual)
        / (count + _USUAL_WEIGHT)
        for count in (_count_within(end, at, hours * HOUR) for hours in (6, 24))
    ]


def _count_within(ordered: Floats, at: Floats, minutes: float) -> Integers:
    return count_up_to(ordered, at) - count_up_to(ordered, at - minutes)


def _is_first(group: Integers, key: Floats) -> Flags:
    """Whether each row is the first of its outage within its group."""
    is_first: Flags = np.isnan(key)
    keyed = np.flatnonzero(~is_first)
    _, outage = np.unique(key[keyed], return_inverse=True)
    is_first[keyed[np.unique(group[keyed] * len(keyed) + outage, return_index=True)[1]]] = True
    return is_first
