"""The past that a territory learns from: a sample, so that a long history costs little more.

Draws are made from the records' own figures, so the same records give the same sample.
"""

from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.features import Timeline
from resil_pipeline.method.outlook.moments import DAY, LONGEST_OPEN, MOMENT_STEP, USUAL_SHARE, WEEK
from resil_pipeline.method.outlook.outages import Groups, Members, Outages, after
from resil_pipeline.method.outlook.regression import Features

# Of the last few days only the quick restores are known, which would teach too short a time.
SETTLING = 3 * DAY
_MOMENTS = 1500
_NEW_OUTAGES = 6000
_QUIET_TESTED = 1000
# A larger group is stood for by up to twice this many of its outages.
_MEMBERS = 20


class Sample(NamedTuple):
    """Groups with a known outcome. The first four have an entry for each member."""

    members: Members
    stands_for: Floats
    features: Features
    # Minutes until the outage ended; infinite if it has not.
    left_min: Floats
    # Minutes until the group's usual share was restored.
    group_left_min: Floats
    week: Integers
    # One over the chance that the group had of being sampled.
    weight: Floats
    # The outages open in the territory.
    open_count: Floats
    # Whether each group is one outage in its first two hours.
    is_new: bool = False


def samples(
    records: Outages, timeline: Timeline, known_by: float, since: float = -np.inf, part: float = 1
) -> list[Sample]:
    """The whole territory at some moments, a neighbourhood at each, and outages that were new.

    To add to the samples that were known at an earlier time, give that as `since`, and the `part`
    of the usual number that is wanted.
    """
    first, until = max(records.start[0], since - SETTLING), known_by - SETTLING
    times = np.arange(np.ceil(first / MOMENT_STEP), until / MOMENT_STEP) * MOMENT_STEP
    chance = _chances(timeline.open_count(times), part * _MOMENTS)
    is_drawn = _draws(times) < chance
    whole, weight = records.open_at(times[is_drawn], LONGEST_OPEN), 1 / chance[is_drawn]

    # The neighbourhood is that of the group's row with the lowest draw.
    area = records.neighbourhood[whole.row]
    order = np.lexsort(
        (area, _draws(records.start[whole.row] + whole.at[whole.group]), whole.group)
    )
    is_near = area == area[order[np.searchsorted(whole.group[order], whole.group)]]
    local = Groups(whole.at, whole.group[is_near], whole.row[is_near])

    outages = records.outages[slice(*records.start[records.outages].searchsorted([first, until]))]
    chance_each = min(part * _NEW_OUTAGES / max(len(outages), 1), 1)
    outages = outages[_draws(records.start[outages]) < chance_each]
    start = records.start[outages]
    new = records.each_alone(outages, start + 120 * _draws(start + 0.1) ** 2)
    found = [_sample(records, timeline, each, weight, known_by) for each in (whole, local)]
    if sample := _sample(records, timeline, new, np.full(len(start), 1 / chance_each), known_by):
        found.append(sample._replace(is_new=True))
    return [each for each in found if each]


def tested_times(times: Floats, is_quiet: Flags) -> tuple[Floats, Floats]:
    """A sample of the quiet ones with all of the others, and how many each stands for."""
    stands_for = np.where(is_quiet, max(is_quiet.sum() / _QUIET_TESTED, 1), 1.0)
    is_drawn = _draws(times + 1) * stands_for <= 1
    return times[is_drawn], stands_for[is_drawn]


def _sample(
    records: Outages, timeline: Timeline, groups: Groups, weight: Floats, known_by: float
) -> Sample | None:
    has_customers = groups.total(records.weight[groups.row]) > 0
    groups, weight = groups.take(has_customers), weight[has_customers]
    restored_at = records.restored_at(groups, USUAL_SHARE)
    is_known = restored_at <= known_by
    if not is_known.any():
        return None
    groups = groups.take(is_known)
    group, outage, _, customers = everyone = records.members(groups)
    # Large outages are kept for certain, and so is the largest of each group.
    share = customers / np.bincount(group, customers)[group]
    chance = np.minimum(_MEMBERS * (share + 1 / np.bincount(group)[group]), 1)
    largest = np.maximum.reduceat(customers, np.flatnonzero(np.diff(group, prepend=-1)))[group]
    chance[customers == largest] = 1
    kept = _draws(records.start[outage] + groups.at[group] + customers) < chance
    members = everyone.take(kept)
    at, end = groups.at[members.group], records.outage_end[members.outage]
    return Sample(
        members=members,
        stands_for=1 / chance[kept],
        features=timeline.features(members, at),
        left_min=np.where(end <= known_by, after(at, end), np.inf) - at,
        group_left_min=restored_at[is_known] - groups.at,
        week=(groups.at // WEEK).astype(np.int64),
        weight=weight[is_known],
        open_count=np.maximum(timeline.open_count(groups.at), 1),
    )


def _chances(size: Floats, wanted: float) -> Floats:
    """Chances in proportion to size, but at most 1, that add up to about so many."""
    scale = wanted / max(size.sum(), 1)
    for _ in range(8):
        scale *= wanted / max(np.minimum(scale * size, 1).sum(), 1)
    return np.minimum(scale * size, 1)


def _draws(minutes: Floats) -> Floats:
    """A number from 0 to 1 for each time, as if at random (the mixing step of SplitMix64)."""
    mixed = np.round(minutes * 60).astype(np.int64).view(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed / 2.0**64
