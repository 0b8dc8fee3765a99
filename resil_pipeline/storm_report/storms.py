"""Which storm a report is about: the period that the user gives, or the newest that we propose."""

from datetime import datetime
from typing import NamedTuple

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import NotPublished
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.results.periods import Period, period_in, zones
from resil_pipeline.results.territory_names import asked_territories


class Storm(NamedTuple):
    period: Period
    threshold: float
    peak_customers_out: float
    customer_hours: float


def reportable_territories(database: Database, territory: str | None) -> list[str]:
    if "outage_history" not in database.table_names():
        raise NotPublished(
            "These results were made by an earlier resil. Refresh them with `resil run`."
        )
    if not (names := asked_territories(database, territory)):
        raise Refusal("There are no outages. Add some with `resil run FILE`.")
    rows = database.select(
        "select territory from territories where has_customers and territory in ?", names
    )
    if not rows:
        raise Refusal(
            f"A storm's report counts customers, and the records of {listed(names)} have none. "
            "Name their column as customers under [columns] in resil.toml, and refresh."
        )
    return [row["territory"] for row in rows]


def proposed_storms(database: Database, territories: list[str]) -> list[Storm]:
    """Newest first. The report's other queries read the spans that this leaves in the database."""
    zone_of = zones(database)
    rows = database.connection.execute(
        database.query("storm_report/proposed_storms", listed=territories)
    ).fetchall()
    return [
        Storm(Period(name, zone_of[name], from_at, to_at), *figures)
        for name, from_at, to_at, *figures in rows
    ]


def chosen_period(
    database: Database, territory: str | None, start: datetime | None, end: datetime | None
) -> tuple[Period, list[Storm]]:
    """Also the storms of that period's territory."""
    names = reportable_territories(database, territory)
    if start and len(names) > 1:
        raise Refusal(f"The records have {listed(names)}. Name one of them with --territory.")
    storms = proposed_storms(database, names)
    if start:
        period = period_in(names[0], zones(database)[names[0]], start, end)
    elif storms:
        period = storms[0].period
    else:
        raise Refusal(no_storms(names))
    return period, [storm for storm in storms if storm.period.territory == period.territory]


def no_storms(territories: list[str]) -> str:
    return (
        f"No storm was found in {listed(territories)}. Give a period with --from and --to, or set "
        "a lower customers_out under [alerts] in resil.toml, and refresh."
    )
