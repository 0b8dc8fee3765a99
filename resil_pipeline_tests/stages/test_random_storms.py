"""A seeded storm, with merges, corrections and dropouts, played through each kind of feed."""

import random

import pytest

from resil_pipeline_tests.homes import build, differences_from_a_first_build, working
from resil_pipeline_tests.stages.feeds import POLLS, SETTINGS, Feed, row
from resil_pipeline_tests.stages.nights import DAY

pytestmark = pytest.mark.slow

KINDS = ("whole dumps", "rolling window", "open only", "changes only", "polls")
STEP = 90


class Storm:
    def __init__(self, chance):
        self.chance, self.now = chance, -3 * DAY
        self.tickets = {k: row(k, -(4 + k) * DAY, 60 - (4 + k) * DAY) for k in range(20)}
        self.times = {k: -(4 + k) * DAY for k in self.tickets}
        self.open, self.changed = {}, {}

    def advance(self):
        chance, self.now, self.changed = self.chance, self.now + STEP, {}
        for name in chance.sample(sorted(self.open), len(self.open) // 3):
            own = self.open[name]
            match chance.choice(["end", "end", "count", "start", "merge"]):
                case "end":
                    self._put(name, self.open.pop(name) | {"end": self.now - chance.randrange(60)})
                case "count":
                    self._put(name, own | {"customers": chance.randrange(1, 99)})
                case "start":
                    self._put(name, own | {"start": own["start"] - 7})
                case "merge":
                    self._put(max(self.times) + 1, own)
                    del self.open[name], self.tickets[name]
                    self.changed[name] = row(name, **own, status="Cancelled")
        for _ in range(chance.randrange(12, 20)):
            start, place = self.now - chance.randrange(61, STEP), chance.choice(["North", "South"])
            new = {"start": start, "customers": chance.randrange(1, 99), "territory": place}
            self._put(max(self.times) + 1, new)

    def _put(self, name, facts):
        self.tickets[name] = self.changed[name] = row(name, **facts)
        self.times[name] = facts["start"]
        if "end" not in facts:
            self.open[name] = facts

    def export(self, kind, is_first):
        if kind in ("open only", "polls"):
            return [self.tickets[name] for name in self.open]
        if kind == "changes only" and not is_first:
            return list(self.changed.values())
        since = self.now - (9 if kind == "rolling window" else 99) * DAY
        return [each for name, each in self.tickets.items() if self.times[name] > since]


def play(kind, is_told, is_dated, steps, folder):
    """Yields the home after each export."""
    storm, feed = Storm(random.Random(f"{kind} {steps}")), Feed(folder, is_dated)
    setting = f"changes_only = {str(kind == 'changes only').lower()}" if is_told else ""
    feed.set(POLLS if kind == "polls" else SETTINGS + setting)
    for step in range(steps):
        storm.advance()
        is_dropout = step == steps - 3
        rows = [] if is_dropout else storm.export(kind, step == 0)
        if kind == "changes only" and is_dropout:
            feed.drop(storm.now - 1)
            rows = storm.export(kind, is_first=False)
        feed.drop(storm.now, *rows, tells_time=kind == "polls")
        yield feed.home, sum(each["customers"] for each in storm.open.values()), is_dropout


@pytest.mark.parametrize(
    ("kind", "is_told", "is_dated", "steps"),
    [(kind, k % 2 == 1, k % 2 == 0, 5) for k, kind in enumerate(KINDS)]
    + [
        pytest.param(kind, is_told, is_dated, 12, marks=pytest.mark.soak)
        for kind in KINDS
        for is_told in (False, True)
        for is_dated in (False, True)
    ],
)
def test_the_customers_out_are_the_true_ones_or_the_outlook_says_why_not(
    kind, is_told, is_dated, steps, tmp_path
):
    query = """select coalesce(sum(customers_out), 0),
        coalesce(bool_or(is_possible_dropout or has_unconfirmed_outages), false)
        from outlooks where customers_share = 0.9"""
    for home, true_count, is_dropout in play(kind, is_told, is_dated, steps, tmp_path / "home"):
        # The soak publishes every table. Publishing also ends the log of changes.
        build(home, *([] if steps > 5 else ["outlooks"]))
        [(count, is_doubted)] = working(home, query)
        assert count == true_count or is_doubted
        # A short window in which half of the rows change looks like an export of changes.
        may_be_unclear = kind in ("changes only", "rolling window") and not is_told
        assert not is_doubted or is_dropout or may_be_unclear
        working(home, "drop table if exists changed_places")
    assert differences_from_a_first_build(home, tmp_path / "first") == {}
