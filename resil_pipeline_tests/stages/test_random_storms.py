"""One seeded storm of over 14 days, played through every kind of feed.

It has partial restorations, merges, splits, corrections and a dropout. Times are minutes from now.
"""

import random
from copy import deepcopy

import pytest

from resil_pipeline_tests.homes import build, built_rows, differences_from_a_first_build, working
from resil_pipeline_tests.stages.feeds import HEADER, SETTINGS, Feed, ahead, row
from resil_pipeline_tests.stages.nights import DAY
from resil_pipeline_tests.storm.storms import promise

pytestmark = pytest.mark.slow

COUNTED = SETTINGS.replace('customers = "', 'customers_still_out = "')
KINDS = {
    "whole dumps": COUNTED,
    "rolling window": f"{COUNTED}changes_only = false",
    "changes only": f"{COUNTED}changes_only = true",
    "polls": COUNTED.replace('end = "end"', "polled = true"),
    "file of changes": COUNTED.replace("[records]", 'updated = "updated"\n[records]').replace(
        'same_name = "accumulate"', 'repeated_ids = "latest"'
    ),
    "replacing dumps": COUNTED.replace("accumulate", "replace"),
    "open only": f"{COUNTED}changes_only = false",
    "changes, unset": COUNTED,
}
# These differ from another kind in one setting, and are left to `make soak`.
VARIANTS = ("rolling window", "changes, unset", "replacing dumps")
# A replaced dump keeps no counts, and a feed of open outages gives no ends.
WITHOUT_HISTORY = ("replacing dumps", "open only")
EARLIER = {
    f"old {k}": {"start": -(30 + k) * DAY, "end": 60 - (30 + k) * DAY, "customers": 5}
    for k in range(200)
}
PROMISED_AT, DROPOUT_AT = 1, 2
SHARES = (0.2, 0.5, 0.99)


def storm(seed, steps):
    """For each export: its minute, the tickets by id, and the ids that were merged or split."""
    chance = random.Random(seed)
    tickets, regrouped, states = deepcopy(EARLIER), set(), []
    for step in range(steps):
        now = (step - steps) * 19 * DAY // steps
        still_out = sorted(name for name, own in tickets.items() if own.get("end") is None)
        happenings = ["end", "end", "end", "fall", "fall", "start", "merge", "split"]
        for name in chance.sample(still_out, len(still_out) // 3):
            own = tickets[name]
            match chance.choice(happenings):
                case "end":
                    own["end"] = now
                case "fall":
                    own["customers"] //= 2
                case "start" if name not in regrouped:
                    own["start"] -= 7
                    regrouped.add(name)
                case "merge":
                    tickets[f"{name} parent"] = tickets.pop(name)
                    regrouped |= {name, f"{name} parent"}
                case "split":
                    tickets[f"{name} part {step}"] = own | {"customers": own["customers"] // 2}
                    own["customers"] -= own["customers"] // 2
                    regrouped |= {name, f"{name} part {step}"}
        # Later outages are small. To a poll, large ones amid restorations would look like a merge.
        for k in range(4 if step else 40):
            count = chance.randrange(40, 99 if step else 999)
            new = {"start": now - chance.randrange(5, 600), "customers": count}
            tickets[f"{step} {k}"] = new
        states.append((now, deepcopy(tickets)))
    return states, regrouped


def customers_out(tickets, since=0):
    return sum(o["customers"] for o in tickets.values() if "end" not in o and o["start"] <= since)


def customer_hours(states, name):
    """Of an ended outage: each count holds from its export, and the first from the start."""
    told = [(now, tickets[name]) for now, tickets in states if name in tickets]
    last = told[-1][1]
    times = [last["start"], *(min(now, last["end"]) for now, _ in told[1:])]
    spans = zip(told, times, times[1:], strict=False)
    return sum(own["customers"] * (until - since) for (_, own), since, until in spans) / 60


def export(kind, now, tickets, before):
    def line(name, own, **more):
        return row(name, **own | ({"customers": 0} if "end" in own else {}), **more)

    if kind in ("open only", "polls"):
        return [line(name, own) for name, own in tickets.items() if "end" not in own]
    if "changes" in kind:
        merged = [line(name, before[name], status="Cancelled") for name in before.keys() - tickets]
        return [
            *sorted(merged),
            *(line(n, own) for n, own in tickets.items() if own != before.get(n)),
        ]
    since = now - (60 if kind == "rolling window" else 999) * DAY
    return [line(name, own) for name, own in tickets.items() if own["start"] > since]


def play(kind, states, feed):
    """Yields after each export, with its step (None for a dropout) and the true count."""
    before, log = {}, []
    for step, (now, tickets) in enumerate(states):
        rows = export(kind, now, tickets, before)
        if kind == "file of changes":
            log += [(*each, ahead(now)) for each in rows]
            feed.deliver("oms.csv", [(*HEADER, "updated"), *log])
        else:
            if step == DROPOUT_AT + 1:
                again = export(kind, now, before, before)
                feed.drop(states[DROPOUT_AT][0] + 5, *(each for each in again if each[3]))
                yield None, customers_out(before)
                feed.drop(states[DROPOUT_AT][0] + 10, *again)
            feed.drop(now, *rows)
        before = tickets
        yield step, customers_out(tickets)


@pytest.mark.parametrize(
    ("kind", "seed", "steps"),
    [pytest.param(kind, 1, 5, marks=[pytest.mark.soak] * (kind in VARIANTS)) for kind in KINDS]
    + [pytest.param(kind, seed, 12, marks=pytest.mark.soak) for kind in KINDS for seed in (2, 3)],
)
def test_every_kind_of_feed_tells_the_same_storm_or_says_that_it_is_in_doubt(
    kind, seed, steps, tmp_path
):
    states, regrouped = storm(seed, steps)
    feed = Feed(tmp_path / "home", is_dated=kind != "replacing dumps")
    feed.set(KINDS[kind])
    query = """select
        (select coalesce(sum(customers), 0) from open_outages),
        (select bool_or(is_possible_dropout) from as_of_times)
            or exists (from open_outages where is_unconfirmed)"""
    promised_at, promised = states[PROMISED_AT]
    for step, true_count in play(kind, states, feed):
        [(count, is_doubted)] = working(feed.built(), query)
        assert count == true_count or is_doubted
        assert not is_doubted or step is None or kind == "changes, unset"
        # As a publication does. Else each build would take in all earlier changes again.
        working(feed.home, "drop table if exists changed_places")
    assert differences_from_a_first_build(feed.home, tmp_path / "first") == {}

    listed = [
        (name, ahead(own["start"]), None, own["customers"])
        for name, own in promised.items()
        if "end" not in own
    ]
    for share in SHARES:
        promise(feed.home, ahead(promised_at), ahead(states[-2][0]), listed, share, "North")
    verdicts = built_rows(build(feed.home, "announcements"), "from announcements")
    left = {now: customers_out(own, promised_at) for now, own in states[PROMISED_AT:]}
    for verdict in verdicts if kind not in (*WITHOUT_HISTORY, "changes, unset") else ():
        most = (1 - verdict["customers_share"]) * left[promised_at]
        reached = min((now for now in left if left[now] <= most), default=None)
        is_kept = reached is not None and reached <= states[-2][0]
        assert (verdict["state"], verdict["restored_at"], verdict["restored_share"]) == (
            "kept" if is_kept else "missed",
            ahead(reached),
            pytest.approx(1 - left[states[-1][0]] / left[promised_at]),
        )

    query = """select outage_id, sum(customers * epoch(restored_at - started_at)) / 3600
        from validated_outages group by 1"""
    hours = dict(working(feed.home, query))
    ended = {name for name, own in states[-1][1].items() if "end" in own} - regrouped - set(EARLIER)
    assert len(ended) > 10
    for name in ended if kind not in WITHOUT_HISTORY else ():
        assert hours[name] == pytest.approx(customer_hours(states, name)), name
