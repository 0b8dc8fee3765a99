"""What a trial reading adds up to, in words that the user can check."""

from datetime import UTC
from typing import NamedTuple
from zoneinfo import ZoneInfo

from resil_pipeline.engine.database import Database


class Totals(NamedTuple):
    ended: str = ""
    out_now: str = ""
    """Nothing, unless the files are of a live feed."""


def add_up(database: Database, timezone: str | None) -> Totals:
    [row] = database.rows("records/configuring/trial_totals")
    ended = _told(
        (row["outage_count"] or None, "outage"),
        (row["customers"], "customer"),
        (row["customer_hours"], "customer hour"),
        (row["energy_mwh"], "MWh"),
    )
    if not (row["is_live"] and (time := row["as_of"])):
        return Totals(ended)
    if row["is_instant"]:
        time = time.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone or "UTC"))
    out = _told((row["open_count"], "outage"), (row["customers_out"], "customer"))
    return Totals(ended, f"{out}, as of {time:%Y-%m-%d %H:%M %Z}".strip())


def _told(*amounts: tuple[float | None, str]) -> str:
    return ", ".join(
        f"{amount:,.0f} {unit}{'s' * (round(amount) != 1 and unit.islower())}"
        for amount, unit in amounts
        if amount is not None
    )
