"""How what was said in one period turned out."""

from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from resil_pipeline.engine.database import Database
from resil_pipeline.home.folder import Home
from resil_pipeline.results.announcements import judged_announcements
from resil_pipeline.results.estimates import estimate_scores, own_estimates
from resil_pipeline.results.periods import ask_about, period_in, zones
from resil_pipeline.results.storm_words import local

Rows = list[dict[str, Any]]
_SPAN = ("first_at", "last_at")


class Scorecard(NamedTuple):
    """A row of scores has the local times of the first and last thing that it scores."""

    start: datetime | None
    end: datetime | None
    """As they were asked for, or else as far as the records reach. None if there are none."""
    announcements: Rows
    outlooks: Rows
    own_estimates: Rows | None
    estimates: Rows
    etrs: Rows
    """The rows of etr_backtest, which cannot be limited to a period, and so are left out of one."""


def scorecard_of(
    home: Home, database: Database, start: datetime | None, end: datetime | None
) -> Scorecard:
    """Times with no offset are on each territory's own clock."""
    promises = judged_announcements(home, database)
    # The journal may speak of a territory that has since been renamed.
    journalled = database.select("select distinct territory from outlook_history")
    zone_of = {row["territory"]: database.settings["timezone"] for row in journalled}
    zone_of |= {row["territory"]: row["timezone"] for row in promises} | zones(database)
    periods = {name: period_in(name, zone, start, end) for name, zone in zone_of.items()}
    ask_about(database, periods.values())

    def dated(rows: Rows) -> Rows:
        return [
            row | {k: row[k] and local(row[k], zone_of[row["territory"]]) for k in _SPAN}
            for row in rows
        ]

    own = own_estimates(database)
    has_etrs = not (start or end) and "etr_backtest" in database.table_names()
    return Scorecard(
        *_named_period(database, set(zone_of.values()), start, end),
        announcements=[row for row in promises if periods[row["territory"]].includes(row["as_of"])],
        outlooks=dated(database.rows("results/published_outlook_scores")),
        own_estimates=own and dated(own),
        estimates=dated(estimate_scores(database, is_limited=bool(start or end))),
        etrs=database.select("from etr_backtest order by territory, size_band desc")
        if has_etrs
        else [],
    )


def _named_period(
    database: Database, all_zones: set[str | None], start: datetime | None, end: datetime | None
) -> tuple[datetime | None, datetime | None]:
    zone = next(iter(all_zones)) if len(all_zones) == 1 else None
    [reach] = database.select(
        "select min(first_time_at) as first_at, max(as_of) as last_at "
        "from territories inner join as_of_times using (territory)"
    )

    def named(given: datetime | None, otherwise: datetime | None) -> datetime | None:
        if given:
            return given.replace(tzinfo=ZoneInfo(zone)) if zone and not given.tzinfo else given
        return otherwise and local(otherwise, zone if len(all_zones) == 1 else "UTC")

    return named(start, reach["first_at"]), named(end, reach["last_at"])
