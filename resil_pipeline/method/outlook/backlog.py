"""A territory's open outages, each predicted, and the outlook of any group of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.outlook.features import Timeline
from resil_pipeline.method.outlook.groups import AVERAGED, Predicted
from resil_pipeline.method.outlook.moments import HOUR, from_log_minutes, log_minutes
from resil_pipeline.method.outlook.outage_model import (
    STORM_SIZE,
    OutageModel,
    group_minutes,
    outage_minutes,
)
from resil_pipeline.method.outlook.outages import CREW_STAGES, Groups, Outages
from resil_pipeline.method.outlook.outlook import (
    Outlook,
    given_minutes,
    held_to_members,
    with_nobody_out,
)
from resil_pipeline.method.outlook.prior import shipped_prior
from resil_pipeline.method.outlook.regression import joined_features
from resil_pipeline.method.outlook.sampling import Sample, samples
from resil_pipeline.method.outlook.territory import (
    Histories,
    Place,
    from_minutes,
    histories_of,
    to_minutes,
)

# A storm is growing while this many times as many outages begin as are restored.
_GROWTH = 1.5
_GROWTH_SPAN = 3 * HOUR
# With like backlogs in fewer weeks than these, a territory's own past tells little.
_ENOUGH_WEEKS = 5


class Experience(NamedTuple):
    """What a territory's own past tells of a backlog of some size."""

    learned_from: str
    is_history_short: bool
    is_extrapolated: bool

    @classmethod
    def of(cls, past: Sequence[Sample], open_count: float) -> "Experience":
        least = min(open_count, 100) / 2
        weeks = {week for each in past for week in np.unique(each.week[each.open_count >= least])}
        largest = max([STORM_SIZE, *(each.open_count.max() for each in past)])
        source = "own" if weeks else "prior"
        return cls(source, len(weeks) < _ENOUGH_WEEKS, bool(open_count > largest))


class Etr(NamedTuple):
    """An outage's estimated time of restoration. The table outage_outlooks describes the fields."""

    territory: str
    as_of: datetime
    timezone: str | None
    started_at: datetime
    customers: float | None
    confidence: float
    remaining_median_min: float | None
    remaining_bound_min: float | None
    is_growing: bool
    crew_stage: str | None
    estimate_at: datetime | None


class Backlog:
    """Holds only the open rows of `known`, which are the records as of the place's as-of time."""

    def __init__(self, place: Place, known: Outages) -> None:
        self.place = place
        now, timeline = np.array([to_minutes(place.as_of)]), Timeline(known)
        past = samples(known, timeline, now[0])
        self.model: OutageModel = shipped_prior().moved_by(past)
        is_open = np.isinf(known.until)
        _, outage, newest, self._customers = members = known.members(known.open_at(now))
        self._features = timeline.features(members, now.repeat(len(outage)))
        self._tickets = known.tickets(newest, now)
        self._prediction = self.model.predict(self._features)
        self.has_counts = known.has_counts
        self.row_keys, self._row_customers = known.row_key[is_open], known.weight[is_open]
        self._row_outage = np.searchsorted(outage, known.first_row[is_open])
        self._first_open = np.unique(self._row_outage, return_index=True)[1]
        self._start = known.began[is_open][self._first_open]
        self.experience = Experience.of(past, len(outage))
        # How many are open, began lately and were restored lately; customers now and before.
        before = known.weight[known.open_at(now - _GROWTH_SPAN).row].sum()
        flow = np.ravel(timeline.flow(now, _GROWTH_SPAN))
        self.flow = np.array([len(outage), *flow, self._customers.sum(), before])

    def has_customers_in(self, row_keys: Integers) -> bool:
        return bool(self._row_customers[np.isin(self.row_keys, row_keys)].any())

    def etrs(self, confidence: float) -> dict[int, Etr]:
        """Each outage's, by the key of its first open row."""
        place, is_growing = self.place, _is_growing(self.flow)
        minutes = outage_minutes(self._prediction.levels, confidence)
        keys = self.row_keys[self._first_open]
        stages, _, estimates = self._tickets
        columns = [keys, self._start, self._customers, *minutes.T, stages, estimates]
        return {
            key: Etr(
                place.territory,
                place.as_of,
                place.timezone,
                from_minutes(start),
                customers if self.has_counts else None,
                confidence,
                *given_minutes(median, bound, place.has_unconfirmed_outages),
                is_growing,
                None if np.isnan(stage) else CREW_STAGES[int(stage)],
                from_minutes(estimate) if np.isfinite(estimate) else None,
            )
            for key, start, customers, median, bound, stage, estimate in zip(
                *(each.tolist() for each in columns), strict=True
            )
        }

    def by_label(
        self, labels: Mapping[int, str], shares: Sequence[float], confidence: float
    ) -> list[tuple[str, Outlook]]:
        """For each label with customers out, and each share. `labels` has those of the row keys."""
        names, group = np.unique(
            [labels.get(key, "unknown") for key in self.row_keys.tolist()], return_inverse=True
        )
        has_customers = np.bincount(group, self._row_customers) > 0
        if not has_customers.any():
            return []
        chosen = Groups(np.zeros(len(names)), group, np.arange(len(group))).take(has_customers)
        found = _outlooks([(self, chosen)], shares, confidence)
        return [
            (name, outlook)
            for name, own in zip(names[has_customers].tolist(), found, strict=True)
            for outlook in own
        ]

    def predicted(self, groups: Groups, ahead: float) -> Predicted:
        """The outages of groups of its rows, with times counted from so many minutes ahead."""
        size = len(self._start)
        pairs, own = np.unique(
            groups.group * size + self._row_outage[groups.row], return_inverse=True
        )
        outage = pairs % size
        trend, spread, levels = (each[outage] for each in self._prediction)

        def from_then(logs: Floats) -> Floats:
            return log_minutes(np.maximum(from_log_minutes(logs) - ahead, 0)) if ahead else logs

        return Predicted(
            group=pairs // size,
            customers=np.bincount(own, self._row_customers[groups.row]).astype(np.float64),
            stands_for=np.ones(len(pairs)),
            features={name: self._features[name][outage] for name in AVERAGED},
            trend=from_then(trend),
            spread=spread,
            levels=from_then(levels),
        )


# Each territory's newest backlog, with what it was made from. Several tables of one refresh ask for
# the same one, and fitting it is most of their cost.
_newest: dict[str, tuple[tuple[Place, bytes], Backlog]] = {}


def kept_backlogs(territory: str) -> list[Backlog]:
    """The last one that this process made of the territory, if any. It may be out of date."""
    return [_newest[territory][1]] if territory in _newest else []


def backlogs(places: Sequence[Place], histories: Histories) -> Iterator[Backlog]:
    """Of those that have an open outage."""
    for place, history in histories_of(Outages, histories, places):
        known = history.known_at(to_minutes(place.as_of), place.heard_by)
        if np.isinf(known.until).any():
            made_from, backlog = _newest.get(place.territory, (None, None))
            if backlog is None or made_from != (place, known.digest):
                backlog = Backlog(place, known)
                _newest[place.territory] = (place, known.digest), backlog
            yield backlog


def group_outlooks(
    among: Iterable[Backlog], row_keys: Integers | None, shares: Sequence[float], confidence: float
) -> list[Outlook]:
    """For each share, the outlook of these rows together, or with None of all. Empty if they have
    no customer out. It bears the name of the territory with the oldest as-of time."""
    parts = []
    for backlog in among:
        keys = backlog.row_keys if row_keys is None else row_keys
        if backlog.has_customers_in(keys):
            row = np.flatnonzero(np.isin(backlog.row_keys, keys))
            parts.append((backlog, Groups(np.zeros(1), np.zeros_like(row), row)))
    if not parts:
        return []
    [found] = _outlooks(parts, shares, confidence)
    if len(parts) == 1:
        return found
    customers = [backlog.predicted(groups, 0).customers.sum() for backlog, groups in parts]

    def of_member(number: int, share: float) -> list[Outlook]:
        return _outlooks([parts[number]], [share], confidence)[0]

    return [held_to_members(each, customers, of_member) for each in found]


def _outlooks(
    parts: Sequence[tuple[Backlog, Groups]], shares: Sequence[float], confidence: float
) -> list[list[Outlook]]:
    """For each group and share: of several groups of one backlog, or one group of several."""
    among = [backlog for backlog, _ in parts]
    as_of = np.array([to_minutes(each.place.as_of) for each in among])
    # They are predicted from the newest as-of time, and told from the oldest.
    own = [
        backlog.predicted(groups, ahead)
        for (backlog, groups), ahead in zip(parts, as_of.max() - as_of, strict=True)
    ]
    outages = Predicted._make(
        joined_features(column) if name == "features" else np.concatenate(column)
        for name, column in zip(Predicted._fields, zip(*own, strict=True), strict=True)
    )
    out = np.array([np.bincount(each.group, each.customers) for each in own])
    models = [(each.model, part) for each, part in zip(among, out / out.sum(axis=0), strict=True)]
    minutes = group_minutes(models, outages, shares, confidence) + np.ptp(as_of)
    shared = _shared_facts(among, confidence)
    has_counts = any(each.has_counts for each in among)
    return [
        [
            shared._replace(
                open_outages=int(count), customers_out=round(customers, 6) if has_counts else None
            ).with_times(share, median, bound)
            for share, (median, bound) in zip(shares, times, strict=True)
        ]
        for count, customers, times in zip(
            np.bincount(outages.group),
            out.sum(axis=0).tolist(),
            minutes.swapaxes(0, 1),
            strict=True,
        )
    ]


def _shared_facts(among: Sequence[Backlog], confidence: float) -> Outlook:
    """A doubt about the data of any is one about all. The largest backlog tells the experience."""
    places = [each.place for each in among]
    oldest = min(places, key=lambda place: place.as_of)._replace(
        is_possible_dropout=any(place.is_possible_dropout for place in places),
        has_unconfirmed_outages=any(place.has_unconfirmed_outages for place in places),
    )
    return with_nobody_out(oldest, confidence)._replace(
        **max(among, key=lambda each: each.flow[0]).experience._asdict(),
        is_growing=_is_growing(np.sum([each.flow for each in among], axis=0)),
    )


def _is_growing(flow: Floats) -> bool:
    open_count, began, restored, customers, customers_before = flow
    has_eased = customers <= 0.9 * customers_before
    return bool(open_count >= STORM_SIZE and began > _GROWTH * restored and not has_eased)
