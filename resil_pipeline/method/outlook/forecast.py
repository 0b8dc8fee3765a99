"""The outlook of each territory, and of several together, at their as-of times."""

from collections.abc import Iterable, Sequence

import numpy as np

from resil_pipeline.method.arrays import Integers
from resil_pipeline.method.outlook.backlog import backlogs, group_outlooks
from resil_pipeline.method.outlook.moments import USUAL_SHARE
from resil_pipeline.method.outlook.outages import Outages, completing_share
from resil_pipeline.method.outlook.outlook import Outlook as Outlook
from resil_pipeline.method.outlook.outlook import figure, held_to_members, with_nobody_out
from resil_pipeline.method.outlook.snapshots.forecast import snapshot_outlooks
from resil_pipeline.method.outlook.snapshots.readings import Readings, summed
from resil_pipeline.method.outlook.territory import Histories, Place, histories_of, to_minutes

TABLED_SHARES = (0.5, USUAL_SHARE, 0.99)


class MixedPool(ValueError):
    """Some members have outage records and others snapshots, which cannot be told together."""


def outlooks(
    asked: Sequence[Place],
    places: Sequence[Place],
    histories: Histories,
    shares: Sequence[float],
    confidence: float,
) -> list[Outlook]:
    """For each asked place with customers out, and each share. Snapshots borrow from `places`."""
    found = snapshot_outlooks(asked, places, histories, shares, confidence)
    for backlog in backlogs(asked, histories):
        found += group_outlooks([backlog], None, shares, confidence)
    told = {each.territory for each in found}
    found += [
        with_nobody_out(place, confidence)._replace(customers_share=share)
        for place in asked
        if place.is_possible_dropout and place.territory not in told
        for share in shares
    ]
    return sorted(found, key=lambda each: each.territory)


def outlook_together(
    members: Sequence[Place],
    places: Sequence[Place],
    histories: Histories,
    share: float,
    confidence: float,
) -> tuple[Outlook | None, list[str]]:
    """One outlook for all customers who are out in these places, and the places that have some."""
    among = [each for each in backlogs(members, histories) if each.has_customers_in(each.row_keys)]
    feeds = {
        place: known
        for place, history in histories_of(Readings, histories, members)
        if (known := history.known_at(to_minutes(place.as_of))).has_customers_out()
    }
    if among and feeds:
        raise MixedPool
    if len(feeds) > 1:
        oldest = min(feeds, key=lambda place: place.as_of)
        total = summed(list(feeds.values()), to_minutes(oldest.as_of))
        found = snapshot_outlooks(
            [oldest], [], lambda asked: [(each, total) for each in asked], [share], confidence
        )
        each_alone = snapshot_outlooks(list(feeds), places, histories, [share], confidence)

        def of_member(number: int, share: float) -> list[Outlook]:
            own = [place for place in feeds if place.territory == each_alone[number].territory]
            return snapshot_outlooks(own, places, histories, [share], confidence)

        customers = [each.customers_out or 1 for each in each_alone]
        found = [held_to_members(each, customers, of_member) for each in found]
    elif feeds:
        found = snapshot_outlooks(list(feeds), places, histories, [share], confidence)
    else:
        found = group_outlooks(among, None, [share], confidence)
    names = [place.territory for place in [*feeds, *(each.place for each in among)]]
    if not found:
        return None, names
    # A member whose feed has dropped out shows nobody out, and leaves the total in doubt.
    is_doubted = any(place.is_possible_dropout for place in members)
    return found[0]._replace(is_possible_dropout=is_doubted or found[0].is_possible_dropout), names


class Hindsight:
    """What became of those who were out at earlier as-of times, as far as is known today."""

    def __init__(self, then: Iterable[Place], today: Sequence[Place], histories: Histories) -> None:
        asked = {place.territory: place for place in then}
        self._at = {name: to_minutes(place.as_of) for name, place in asked.items()}
        self._feeds: dict[str, Readings] = {}
        self._open: dict[str, tuple[Outages, Integers]] = {}
        for place, history in histories([each for each in today if each.territory in asked]):
            if isinstance(history, Readings):
                self._feeds[place.territory] = history.known_at(to_minutes(place.as_of))
            else:
                heard_by = min(asked[place.territory].heard_by, np.finfo(float).max)
                self._open[place.territory] = history, history.open_at(np.array([heard_by])).row

    def minutes(
        self, territories: Sequence[str], share: float, row_keys: Integers | None = None
    ) -> float | None:
        """How long that share took, of these territories together, or only of some of the rows."""
        at = min(self._at[name] for name in territories)
        if feeds := [self._feeds[name] for name in territories if name in self._feeds]:
            total = summed(feeds, min(each.until for each in feeds)) if feeds[1:] else feeds[0]
            taken = total.moments(np.array([at]), [share]).restored_at - at
            return figure(taken.item()) if taken.size else None
        parts = []
        for records, rows in map(self._open.__getitem__, territories):
            is_chosen = row_keys is None or np.isin(records.row_key[rows], row_keys)
            # Past moments leave out the clerical gaps, which never got an end.
            has_outcome = np.isfinite(records.outage_end) | np.isinf(records.outage_until)
            parts.append(records.restores(rows[has_outcome[rows] & is_chosen]))
        _, end, customers = map(np.concatenate, zip(*parts, strict=True))
        if not len(end):
            return None
        order = np.argsort(end)
        [completing] = completing_share(np.zeros_like(order), customers[order], share)
        return figure(max(end[order[completing]] - at, 0))

    def outage_minutes(self) -> dict[int, float | None]:
        """By the key of each row that was open, how long its outage took."""
        return {
            key: figure(max(end - self._at[name], 0))
            for name, (records, rows) in self._open.items()
            for key, end in zip(
                records.row_key[rows].tolist(), records.outage_end[rows], strict=True
            )
        }
