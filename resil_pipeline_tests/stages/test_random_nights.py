"""Seeded nights of mishaps, against a plain model of what should be published."""

import random
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest

from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.results.status import status_of
from resil_pipeline_tests.homes import build, make_home, write_file
from resil_pipeline_tests.stages.nights import (
    DAY,
    FIELDS,
    WITH_IDS,
    published_totals,
    ticket,
)

TYPOS = [{"customers": 9999999}, {"end": "2052-01-01 00:00"}]


class Killed(BaseException):
    pass


class Utility:
    """The true tickets, and the exports that were accepted: each a ticket's changes by its number,
    or None for a row with a typo."""

    def __init__(self, chance, accumulates):
        self.chance, self.accumulates = chance, accumulates
        self.tickets, self.accepted, self.is_held = {}, [], False

    def export(self):
        changed = self.chance.sample(sorted(self.tickets), min(3, len(self.tickets)))
        for number in changed:
            own = self.tickets[number]
            moves = [{"start": number * DAY + 90}, {"territory": "South"}]
            choices = [{"customers": 20}, {"minutes": 180}, {"status": "Cancelled"}]
            choices += [] if own.keys() & {"start", "territory"} else moves
            self.tickets[number] = own | self.chance.choice(choices)
        self.tickets |= {len(self.tickets) + k: {} for k in range(4)}
        recent = {*changed, *list(self.tickets)[-6:]}
        return {k: own for k, own in self.tickets.items() if k in recent or not self.accumulates}

    def receive(self, export):
        last = self.accepted[-1] if self.accepted else {}
        self.is_held = export is None or (not self.accumulates and len(export) < len(last))
        if not self.is_held:
            self.accepted.append(export)

    def undo(self):
        if not self.is_held:
            self.accepted.pop()
        self.is_held = False

    def totals(self):
        rows = {}
        for export in self.accepted if self.accumulates else self.accepted[-1:]:
            rows |= {number: own for number, own in export.items() if own is not None}
        real = [own for own in rows.values() if "status" not in own]
        return len(real), sum(o.get("customers", 10) * o.get("minutes", 60) / 60 for o in real)


def refresh_and_be_killed(home, chance, monkeypatch):
    """At some rename: of a version or a note into the archive, or of the published file."""
    calls, fatal, replace = count(), chance.randrange(5), Path.replace

    def mortal(source, target):
        if next(calls) == fatal:
            raise Killed
        return replace(source, target)

    with monkeypatch.context() as patch, suppress(Killed):
        patch.setattr(Path, "replace", mortal)
        build(home)


@pytest.mark.soak
@pytest.mark.parametrize(("seed", "same_name"), [(1, "accumulate"), (2, "replace")])
def test_the_published_totals_are_the_models_or_the_home_says_why_not(
    seed, same_name, tmp_path, monkeypatch
):
    chance = random.Random(seed)
    utility = Utility(chance, same_name == "accumulate")
    home = make_home(tmp_path, f'{WITH_IDS}[records]\nsame_name = "{same_name}"')
    mishaps = ["typo", "cut off", "garbage", "undo", "kill", "kill", "typo", "undo"]
    for mishap in [None, None, *chance.sample(mishaps, len(mishaps))]:
        export = utility.export()
        rows = {number: ticket(number, **own) for number, own in export.items()}
        if mishap == "typo":
            number = chance.choice(sorted(export)[:-1])
            rows[number] = ticket(number, **export[number] | chance.choice(TYPOS))
            export[number] = None if "status" not in export[number] else export[number]
        if mishap == "cut off":
            export = dict(list(export.items())[: chance.randrange(len(export) // 3)])
        content = "<html>" if mishap == "garbage" else [FIELDS, *(rows[k] for k in export)]
        write_file(home.inbox / "nightly.csv", content)
        before = utility.totals()
        utility.receive(None if mishap == "garbage" else export)
        if mishap == "kill":
            refresh_and_be_killed(home, chance, monkeypatch)
            is_done = published_totals(home) == utility.totals()
            assert is_done or (published_totals(home), status_of(home).is_healthy) == (
                before,
                False,
            )
        if mishap == "undo":
            build(home, "raw_outages")
            with home.held("a test", print), closing(Refresh(home)) as refresh:
                refresh.archive.withdraw("nightly.csv")
            utility.undo()
        assert published_totals(build(home)) == utility.totals(), mishap
        assert status_of(home).is_healthy != utility.is_held, mishap
