"""The moments of a territory with outage records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    # Whether such rows are layers, made from a count that changed as it went, and not steps.
    is_layered: bool = False

    storm_size: ClassVar[int] = 10

    def known_at(self, time: float) -> "Outages":
        """The rows as an export of that time had them, without its clerical gaps."""
        begun = self._take(self.start <= time)
        known = replace(begun, end=np.where(begun.end <= time, begun.end, np.inf))
        if self.is_layered:
            known = known._with_open_layers_joined()
        return known._take(np.isfinite(known.end) | (known.start > time - LONGEST_OPEN))

    def accepted(self) -> "Outages":
        return self._take(np.isfinite(self.end))

    def has_customers_out(self) -> bool:
        """Without customer counts, every outage counts as one customer."""
        is_open = np.isinf(self.end)
        return bool(self.customers[is_open].any() if self.customers.any() else is_open.any())

    def outage_starts(self) -> Floats:
        return self.start[np.flatnonzero(_first_rows(self.key) == np.arange(len(self.key)))]

    def least_tested_size(self, split: float) -> float:
        return self.storm_size

    def moments(self, times: Floats, shares: Sequence[float]) -> Moments:
        """Those of the moment times at which a customer was out."""
        has_counts = self.customers.any()
        by_end = np.argsort(self.end, kind="stable")
        row, time = self._open_rows(times)
        customers = self.customers[row] if has_counts else np.ones(len(row))
        # Held by each outage's first row: how an outage is split into rows shows only in hindsight.
        outage = _first_rows(self.key[row], time)
        outage_size = np.bincount(outage, customers, len(row))
        backlog = np.bincount(time, outage == np.arange(len(row)), len(times)).astype(np.float64)
        is_moment = np.bincount(time, customers, len(times)) > 0
        kept = is_moment[time]
        row, customers, moment = row[kept], customers[kept], np.cumsum(is_moment)[time[kept]] - 1
        at, open_outages = times[is_moment], backlog[is_moment]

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
        end = self.end[by_end]
        pace = [
            np.log((_count_within(end, at, hours * HOUR) + 1) / open_outages) for hours in (3, 6)
        ]
        storminess = np.log(np.maximum(open_outages / self.storm_size, 1))
        features = [
            np.log(open_outages),
            # How many outages the customers are spread over, were they all of one size.
            np.log(total(np.sqrt(outage_size[kept])) ** 2 / out),
            log_minutes(total(age * customers) / out),
            log_minutes(age[completing(customers, [0.1])[:, 0]]),
            np.minimum(total((age > DAY) * customers) / out, _MOST_OVERDUE),
            np.log(recent_peak(backlog, 3 * DAY)[is_moment] / open_outages),
            np.log((_count_within(self.outage_starts(), at, 3 * DAY) + 1) / open_outages),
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
            features=np.column_stack(features),
            restored_at=restored_at,
            known_at=restored_at,
        )

    def _take(self, chosen: Flags | Integers) -> "Outages":
        columns = (self.start, self.end, self.customers, self.key)
        start, end, customers, key = (column[chosen] for column in columns)
        return Outages(start, end, customers, key, self.is_layered)

    def _with_open_layers_joined(self) -> "Outages":
        """Until an outage is over it has no layers, but one row with its start and newest count."""
        first, is_open = _first_rows(self.key), np.isinf(self.end)
        has_open = np.bincount(first, is_open, len(first)) > 0
        still_out = np.bincount(first, self.customers * is_open, len(first))
        joined = replace(
            self,
            end=np.where(has_open, np.inf, self.end),
            customers=np.where(has_open, still_out, self.customers),
        )
        return joined._take(has_open | ~has_open[first])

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


def _first_rows(key: Floats, group: Integers | int = 0) -> Integers:
    """For each row, the position of the first row of its outage within its group."""
    first = np.arange(len(key))
    keyed = np.flatnonzero(~np.isnan(key))
    outage = np.unique(key[keyed], return_inverse=True)[1]
    both = np.broadcast_to(group, key.shape)[keyed] * len(keyed) + outage
    _, position, own = np.unique(both, return_index=True, return_inverse=True)
    first[keyed] = keyed[position[own]]
    return first
