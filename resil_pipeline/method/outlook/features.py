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
# Likewise, of the outages that began in the three hours around one outage's start.
_LARGEST_BURST = 500
# Added to each hour's starts and restores per open outage, so that no lull looks endless.
_LEAST_PACE = 0.004
_AT_WORK = [CREW_STAGES.index(stage) for stage in AT_WORK]

QUEUEING = (
    *("age", "overdue", "burst", "no_crew", "has_lapsed", "local_open", "local_progress"),
    *("mean_age", "starts_3h", "restores_6h", "length_6h", "day_sin", "day_cos"),
)
OF_NEIGHBOURHOOD = (
    *("has_neighbourhood", "local_open", "local_open_by_age", "local_open_squared"),
    *("local_progress", "local_rate", "local_usual_length", "local_size", "large_local_size"),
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
            "length_by_age": found["length_6h"] * age,
        }
        # An old outage from the storm's burst waits its turn. One from a calm hour is a hard job.
        began_with, _ = self.flow(np.minimum(at, self._records.start[outage] + 90), 3 * HOUR)
        found["burst"] = np.log(np.clip(began_with, 1, _LARGEST_BURST))
        found["overdue_by_burst"] = found["overdue"] * found["burst"]
        found |= self._of_neighbourhood(members, at, found)
        found |= self._of_ticket(self._records.tickets(newest, at), at, found)
        # In a storm outages queue for crews, so the same things count differently.
        return found | {f"storm_by_{each}": np.minimum(storm, 4) * found[each] for each in QUEUEING}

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
            "days_of_outages": np.log1p(count / rate),
            "usual_length": usual,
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
        month = np.array([earlier, earlier_sum]) - self._ends.by(0, at - 30 * DAY)
        found["length_month"] = _drawn_toward(usual, month[0], month[1], weight=20) - usual
        angle = 2 * np.pi * _local_minutes(at, self._records.timezone) / DAY
        for name, turn in (("day", angle), ("half_day", 2 * angle)):
            found |= {f"{name}_sin": np.sin(turn), f"{name}_cos": np.cos(turn)}
        return found

    @cached_property
    def _by_area(self) -> tuple[Integers, list[_Tally]]:
        """The number of each row's neighbourhood. For each: the starts and the ends of its outages,
        and the customers who went out and came back."""
        records, (start, end, length) = self._records, self._spans
        areas = np.unique(records.neighbourhood, return_inverse=True)[1]
        return areas, [
            *(_Tally(areas[records.outages], time, length) for time in (start, end)),
            *(_Tally(areas, time, records.weight) for time in (records.start, records.until)),
        ]

    def _of_neighbourhood(self, members: Members, at: Floats, known: Features) -> Features:
        """How it differs from the territory. All are 0 where the neighbourhood is not known."""
        is_known = ~np.isnan(self._records.neighbourhood[members.outage])
        if not is_known.any():
            return dict.fromkeys(OF_NEIGHBOURHOOD, np.zeros(len(at)))
        areas, (starts, ends, went_out, came_back) = self._by_area
        # Searches are several times quicker in order.
        order = np.lexsort((at, areas[members.outage]))
        area, back = areas[members.outage[order]], np.argsort(order)

        def by(tally: _Tally, minutes_before: float = 0) -> Floats:
            return tally.by(area, at[order] - minutes_before)[:, back]

        # Every start has its end in the same area, so the earlier areas cancel out.
        ended_by_now = by(ends)
        count = np.maximum((by(starts) - ended_by_now)[0], 1)
        usual_size = np.maximum((by(went_out) - by(came_back))[1], 1) / count
        ended, length_sum = ended_by_now - by(ends, np.inf)
        percent = 100 * (ended + 1) / (self._ends.count(0, at) + 100)
        size, usual = np.log(np.maximum(members.customers, 1) / usual_size), known["usual_length"]
        found = {
            "has_neighbourhood": np.ones(len(at)),
            "local_open": np.log(count),
            "local_open_by_age": np.log(count) * known["age"],
            "local_open_squared": np.log(count) ** 2,
            "local_progress": np.log1p((ended_by_now - by(ends, 3 * DAY))[0] / count),
            "local_rate": np.log(np.clip(percent, 0.02, 20)),
            "local_usual_length": _drawn_toward(usual, ended, length_sum, weight=20) - usual,
            # Crews go to a neighbourhood's largest outages first.
            "local_size": size,
            "large_local_size": np.maximum(size, 0),
        }
        return {name: each * is_known for name, each in found.items()}

    def _of_ticket(self, tickets: Tickets, at: Floats, known: Features) -> Features:
        """Those of the crew are all 0 where its stage is not known. `estimate` is the time left
        until the utility's standing estimate, and NaN without one."""
        left = tickets.estimate - at if self._records.uses_estimates else np.full(len(at), -np.inf)
        queue = known["open"] - np.log(self.crews_at_work(at) + 1)
        found = {
            "estimate": log_minutes(np.where(left > 0, left, np.nan)),
            "has_lapsed": ((left <= 0) & np.isfinite(left)).astype(np.float64),
            "queue_ahead": queue * (~np.isnan(tickets.stage) & ~np.isin(tickets.stage, _AT_WORK)),
        }
        time_in_stage = log_minutes(tickets.stage_min) - np.log(2 * HOUR)
        for number, stage in enumerate(CREW_STAGES):
            is_in_it = (tickets.stage == number).astype(np.float64)
            found |= {stage: is_in_it, f"{stage}_by_time": is_in_it * time_in_stage}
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
