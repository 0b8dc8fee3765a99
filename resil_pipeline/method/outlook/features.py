"""What is known of an open outage at some time: of itself, its territory and its neighbourhood.

No feature looks past its time. Most are logarithms of ratios, which mean the same at any utility.
"""

from datetime import UTC, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.outlook.moments import (
    DAY,
    HOUR,
    LONGEST_OPEN,
    count_up_to,
    log_minutes,
)
from resil_pipeline.method.outlook.outages import AT_WORK, CREW_STAGES, Members, Outages, Tickets
from resil_pipeline.method.outlook.regression import Features

# A mean of a few lengths is drawn toward a wider mean, which counts as this many.
_WIDER_WEIGHT = 5
_ORDINARY_LENGTH = np.log(3 * HOUR)
# Rates of outages a day beyond these count as these, since the prior has seen no others.
_DAILY_RATES = (3.0, 200.0)
# Added to each hour's starts and restores per open outage, so that no lull looks endless.
_LEAST_PACE = 0.004
_AT_WORK = [CREW_STAGES.index(stage) for stage in AT_WORK]

_OF_NEIGHBOURHOOD = (
    *("has_neighbourhood", "local_open", "local_pace", "is_alone", "local_progress"),
    *("local_open_by_age", "local_open_squared", "local_usual_length"),
)


class _Tally:
    """How many things had happened in an area by some time, and the sum of their values."""

    def __init__(self, area: Integers | int, time: Floats, value: Floats) -> None:
        keys = self._keys(area, time)
        order = np.argsort(keys, kind="stable")
        self._ordered = keys[order]
        # Sums of whole 1024ths are exact, and so the same in any order of the rows.
        self._sums = np.append(0.0, np.cumsum(np.round(value[order] * 1024) / 1024))

    def count(self, area: Integers | int, at: Floats) -> Integers:
        """With those of all earlier areas: take a difference."""
        return self._ordered.searchsorted(self._keys(area, at), side="right")

    def by(self, area: Integers | int, at: Floats) -> Floats:
        """The count and the sum."""
        count = self.count(area, at)
        return np.array([count, self._sums[count]])

    @staticmethod
    def _keys(area: Integers | int, time: Floats) -> Integers:
        seconds = np.round(np.clip(time * 60, -(2.0**38), 2.0**38)).astype(np.int64)
        keys: Integers = area * 2**40 + seconds
        return keys


class Timeline:
    """A territory's records, arranged to tell how things stood at any time."""

    def __init__(self, records: Outages) -> None:
        self._records = records
        own = records.outages
        start, began, end = records.start[own], records.began[own], records.outage_until[own]
        length = log_minutes(np.maximum(np.minimum(end, records.outage_end[own]) - began, 0))
        # An open outage has no length yet, and no time that is asked about lies after its end.
        length[np.isinf(end)] = 0
        self._changes = np.sort(np.append(start, end))
        self._starts = _Tally(0, start, began.round())
        self._ended_starts = _Tally(0, end, began.round())
        self._ends = _Tally(0, end, length)
        self._spans = start, end, length
        is_worked = np.isin(records.stage, _AT_WORK) & (records.noted < records.until)
        self._work_starts = np.sort(np.maximum(records.start, records.noted)[is_worked])
        self._work_ends = np.sort(records.until[is_worked])

    def open_count(self, at: Floats) -> Floats:
        return (self._starts.count(0, at) - self._ends.count(0, at)).astype(np.float64)

    def crews_at_work(self, at: Floats) -> Integers:
        """How many outages had a crew on the way or on site."""
        return count_up_to(self._work_starts, at) - count_up_to(self._work_ends, at)

    def flow(self, at: Floats, minutes: float) -> tuple[Integers, Integers]:
        """How many outages began, and how many were restored, in so many minutes up to then."""
        began, ended = (
            each.count(0, at) - each.count(0, at - minutes) for each in (self._starts, self._ends)
        )
        return began, ended

    def features(self, members: Members, at: Floats) -> Features:
        """Of outages that were open, each at its time."""
        _, outage, newest, customers = members
        times, moment = np.unique(at, return_inverse=True)
        found = {name: each[moment] for name, each in self._of_territory(times).items()}
        storm, usual = found["storm"], found["usual_length"]
        minutes = np.maximum(at - self._records.began[outage], 0)
        age = log_minutes(minutes) - usual
        # With no counts, every outage is taken to be of an ordinary size.
        size = np.log(np.maximum(customers, 1) / 10) * self._records.has_counts
        found |= {
            "age": age,
            "overdue": np.maximum(age, 0),
            "long_overdue": np.maximum(age - 1.5, 0),
            "is_new": np.exp(-minutes / 30),
            "older_than_most": np.maximum(age - found["mean_age"], 0),
            "size": size,
            "large_size": np.maximum(size - 2, 0),
            "is_one_customer": (size < -2).astype(np.float64),
            "length_by_age": found["length_6h"] * age,
        }
        found |= self._of_neighbourhood(outage, at, found)
        found |= self._of_ticket(self._records.tickets(newest, at), at, found)
        # In a storm outages queue for crews, so the same things count differently.
        queueing = (
            *("age", "overdue", "restores_6h", "starts_3h", "length_6h", "day_sin", "day_cos"),
            *("has_neighbourhood", "local_open", "local_progress"),
        )
        return found | {f"storm_by_{name}": np.minimum(storm, 4) * found[name] for name in queueing}

    def _of_territory(self, at: Floats) -> Features:
        begun, start_sum = self._starts.by(0, at)
        ended, length_sum = self._ends.by(0, at)
        count = np.maximum(begun - ended, 1)
        mean_age = at - (start_sum - self._ended_starts.by(0, at)[1]) / count
        # What is usual leaves out the last two days, which may be this very storm.
        earlier, earlier_sum = self._ends.by(0, at - 2 * DAY)
        usual = _drawn_toward(_ORDINARY_LENGTH, earlier, earlier_sum, weight=20)
        days = np.maximum((at - self._changes[0]) / DAY - 2, 0)
        rate = np.clip((earlier + 30) / (days + 1), *_DAILY_RATES)
        found = {
            "open": np.log(count),
            "storm": np.log(np.maximum(count / 10, 1)),
            "large_storm": np.log(np.maximum(count / 100, 1)),
            "days_of_outages": np.log1p(count / rate),
            "usual_length": usual,
            "daily_rate": np.log(rate),
            "mean_age": log_minutes(np.clip(mean_age, 0, LONGEST_OPEN)) - usual,
        }
        # A silent feed is no halt in the work, so the pace is that from before it fell silent.
        newest = self._changes[np.searchsorted(self._changes, at, side="right") - 1]
        heard = np.minimum(at, newest + HOUR)
        for hours in (1, 3, 6, 24):
            began, restored = self.flow(heard, hours * HOUR)
            least = _LEAST_PACE * hours
            found[f"starts_{hours}h"] = np.log((began + 1) / count + least)
            found[f"restores_{hours}h"] = np.log((restored + 1) / count + least)
        for hours in (6, 24):
            before, before_sum = self._ends.by(0, heard - hours * HOUR)
            recent = _drawn_toward(usual, ended - before, length_sum - before_sum)
            found[f"length_{hours}h"] = recent - usual
        angle = 2 * np.pi * _local_minutes(at, self._records.timezone) / DAY
        return found | {"day_sin": np.sin(angle), "day_cos": np.cos(angle)}

    @cached_property
    def _by_area(self) -> tuple[Integers, _Tally, _Tally]:
        """The number of each row's neighbourhood, and the starts and the ends in each."""
        areas = np.unique(self._records.neighbourhood, return_inverse=True)[1]
        area, (start, end, length) = areas[self._records.outages], self._spans
        return areas, _Tally(area, start, length), _Tally(area, end, length)

    def _of_neighbourhood(self, outage: Integers, at: Floats, known: Features) -> Features:
        """How it differs from the territory. All are 0 where the neighbourhood is not known."""
        is_known = ~np.isnan(self._records.neighbourhood[outage])
        if not is_known.any():
            return dict.fromkeys(_OF_NEIGHBOURHOOD, np.zeros(len(at)))
        areas, local_starts, local_ends = self._by_area
        area = areas[outage]
        # Searches are several times quicker in order.
        order = np.lexsort((at, area))
        back = np.argsort(order)

        def within(tally: _Tally, *spans: float) -> list[Floats]:
            now, *then = (tally.by(area[order], at[order] - each) for each in (0, *spans))
            return [(now - each)[:, back] for each in then]

        [(begun, _)] = within(local_starts, np.inf)
        ended, in_storm, lately = within(local_ends, np.inf, 3 * DAY, 6 * HOUR)
        count, usual = np.maximum(begun - ended[0], 1), known["usual_length"]
        found = {
            "has_neighbourhood": np.ones(len(at)),
            "local_open": np.log(count),
            "local_pace": np.log((lately[0] + 1) / (count * np.exp(known["restores_6h"]) + 1)),
            "is_alone": (count == 1).astype(np.float64),
            "local_progress": np.log1p(in_storm[0] / count),
            "local_open_by_age": np.log(count) * known["age"],
            "local_open_squared": np.log(count) ** 2,
            "local_usual_length": _drawn_toward(usual, ended[0], ended[1], weight=20) - usual,
        }
        return {name: each * is_known for name, each in found.items()}

    def _of_ticket(self, tickets: Tickets, at: Floats, known: Features) -> Features:
        """Those of the crew are all 0 where its stage is not known. `estimate` is the time left
        until the utility's standing estimate, and NaN without one."""
        left = np.where(tickets.estimate > at, tickets.estimate - at, np.nan)
        queue = known["open"] - np.log(self.crews_at_work(at) + 1)
        found = {
            "estimate": log_minutes(left) if self._records.uses_estimates else left * np.nan,
            "queue_ahead": queue * (~np.isnan(tickets.stage) & ~np.isin(tickets.stage, _AT_WORK)),
        }
        time_in_stage = log_minutes(tickets.stage_min) - np.log(2 * HOUR)
        for number, stage in enumerate(CREW_STAGES):
            is_in_it = (tickets.stage == number).astype(np.float64)
            found |= {
                stage: is_in_it,
                f"{stage}_by_time": is_in_it * time_in_stage,
                f"{stage}_by_storm": is_in_it * np.minimum(known["storm"], 4),
            }
        return found


def _drawn_toward(
    wider: Floats | float, count: Floats, total: Floats, weight: float = _WIDER_WEIGHT
) -> Floats:
    return (total + weight * wider) / (count + weight)


def _local_minutes(at: Floats, timezone: str | None) -> Floats:
    """Minutes past local midnight, by the offset at the start of the day."""
    if timezone is None:
        return at % DAY
    days, day = np.unique(at // DAY, return_inverse=True)
    zone = ZoneInfo(timezone)
    clocks = (datetime.fromtimestamp(each * DAY * 60, UTC).astimezone(zone) for each in days)
    minutes: Floats = (at + np.array([each.hour * 60 + each.minute for each in clocks])[day]) % DAY
    return minutes
