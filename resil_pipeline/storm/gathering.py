"""The storm's outlooks and announcements, from the working database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.home.settings import Config
from resil_pipeline.method.time_limits import LONGEST_OPEN
from resil_pipeline.results.outlook_words import backlog
from resil_pipeline.results.outlooks import Answer, Question, answers
from resil_pipeline.results.storm_words import local, stored
from resil_pipeline.storm.figures import Announcement, Group, Spell

Row = dict[str, Any]
Levels = list[tuple[datetime, float]]
EASED_FOR = timedelta(hours=1)
_STANDS_FOR = timedelta(hours=6)


def with_offsets(row: Row, timezone: str | None) -> Row:
    """A row for JSON, with its stored times as local ones in ISO 8601."""
    return {
        key: local(value, timezone).isoformat() if isinstance(value, datetime) else value
        for key, value in row.items()
    }


def pool_answers(database: Database, territories: list[Answer], confidence: float) -> list[Answer]:
    found = []
    for pool in database.select("select territory, members from territories where is_pool"):
        own = [each for each in territories if each.outlook.territory in pool["members"]]
        if len(own) == 1:  # The same outages have the same times, so they are not worked out anew.
            outlook = own[0].outlook._replace(territory=pool["territory"])
            found.append(own[0]._replace(outlook=outlook))
        elif own:
            with suppress(Refusal):  # It mixes snapshots with records.
                question = Question(pool["territory"], confidence=confidence, together=True)
                found += answers(database, question)
    return found


def label_answers(database: Database, config: Config) -> list[Answer]:
    return [
        answer
        for dimension in config.outlook.by
        for answer in answers(
            database, Question(confidence=config.outlook.confidence, by=dimension)
        )
    ]


def groups(found: list[Answer], before: Iterable[Group]) -> list[Group]:
    """`before` has those of the last publication."""
    earlier = {(each.territory, each.dimension, each.name): each.expected_at for each in before}
    return [_group(answer, earlier) for answer in found]


def _group(answer: Answer, earlier: Mapping[tuple[str, str | None, str], datetime | None]) -> Group:
    outlook, name = answer.outlook, answer.label or answer.outlook.territory
    as_of, expected, bound = (
        None
        if minutes is None
        else local(outlook.as_of + timedelta(seconds=round(minutes * 60)), outlook.timezone)
        for minutes in (0, outlook.remaining_median_min, outlook.remaining_bound_min)
    )
    assert as_of
    then = earlier.get((outlook.territory, answer.dimension, name))
    moved = (stored(expected) - stored(then)) / timedelta(minutes=1) if expected and then else None
    times = {
        "as_of": as_of,
        "as_of_local": as_of,
        "restored_median_local": expected,
        "restored_bound_local": bound,
    }
    has_counts = outlook.customers_out is not None
    return Group(
        name=name,
        territory=outlook.territory,
        dimension=answer.dimension,
        as_of=as_of,
        count=(outlook.customers_out if has_counts else outlook.open_outages) or 0,
        backlog=backlog(outlook),
        expected_at=expected,
        bound_at=bound,
        moved_min=moved,
        is_doubtful=answer.is_doubtful,
        record=answer.record() | with_offsets(times, None) | {"moved_min": moved},
    )


def as_of_times(database: Database) -> dict[str, datetime]:
    rows = database.rows("outlook/parts/outlook_places")
    return {row["territory"]: local(row["as_of"], row["timezone"]) for row in rows}


def recent_announcements(database: Database, as_of: Mapping[str, datetime]) -> list[Announcement]:
    newest = max(map(stored, as_of.values()), default=datetime.min)
    found = []
    for row in database.select("from announcements order by announced_at"):
        now = stored(as_of[row["territory"]]) if row["territory"] in as_of else newest
        is_settled = row["state"] in ("kept", "missed")
        if not is_settled or now - row["promised_at"] < LONGEST_OPEN:
            record = with_offsets(row, row["timezone"])
            record["announced_at"] = local(row["announced_at"], "UTC").isoformat()
            is_waiting = not is_settled or row["expected_at"] is not None
            is_standing = (
                is_waiting or now - (row["restored_at"] or row["promised_at"]) < _STANDS_FOR
            )
            found.append(Announcement(**record, is_standing=is_standing, record=record))
    return found


def levels_of(database: Database, territories: Iterable[str]) -> dict[str, Levels]:
    levels: dict[str, Levels] = defaultdict(list)
    if charted := sorted(territories):
        query = database.query("storm/folder/levels", charted=charted)
        for territory, time, count in database.connection.execute(query).fetchall():
            levels[territory].append((time, count))
    return levels


def spell(
    before: Spell | None, levels: Levels, as_of: datetime, count: float, half: float
) -> Spell | None:
    """None once the count has been under `half` for an hour. Times are on the stored clock.

    The records tell when it fell. Where they do not, as when outages vanish, it fell now.
    """
    if count >= half:
        return Spell(high_until=as_of, is_high=True)
    falls = [time for (_, high), (time, low) in pairwise(levels) if high >= half > low]
    known = [*falls[-1:], *([before.high_until] if before else [])]
    if not known:
        return None
    until = as_of if before and before.is_high and max(known) == before.high_until else max(known)
    return Spell(high_until=until, is_high=False) if as_of - until < EASED_FOR else None
