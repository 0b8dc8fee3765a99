"""What a trial reading adds up to, in words that the user can check."""

import json
from datetime import UTC
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from resil_pipeline.engine.database import Database
from resil_pipeline.home.settings import Config
from resil_pipeline.stages.records.statuses import CANCELLED, RESTORED, STILL_OUT


class Totals(NamedTuple):
    ended: str = ""
    out_now: str = ""
    """Nothing, unless the files are of a live feed."""


def add_up(statuses: list[dict[str, Any]], config: Config, database: Database) -> Totals:
    """From the trial's parsed_outages, by the settings that were learned from it."""

    def having(fate: str) -> str:
        return json.dumps([row["status"] for row in statuses if row["fate"] == fate])

    [row] = database.rows(
        "records/configuring/trial_totals",
        cancelled_ones=having(CANCELLED),
        open_ones=having(STILL_OUT),
        restored_ones=having(RESTORED),
        is_latest=config.records.repeated_ids == "latest",
        step_min=config.snapshots.step_min,
    )
    ended = _told(
        (row["outage_count"] or None, "outage"),
        (row["customers"], "customer"),
        (row["customer_hours"], "customer hour"),
        (row["energy_mwh"], "MWh"),
    )
    if not (row["is_live"] and (time := row["as_of"])):
        return Totals(ended)
    if row["is_instant"]:
        time = time.replace(tzinfo=UTC).astimezone(ZoneInfo(config.timezone or "UTC"))
    out = _told((row["open_count"], "outage"), (row["customers_out"], "customer"))
    return Totals(ended, f"{out}, as of {time:%Y-%m-%d %H:%M %Z}".strip())


def _told(*amounts: tuple[float | None, str]) -> str:
    return ", ".join(
        f"{amount:,.0f} {unit}{'s' * (round(amount) != 1 and unit.islower())}"
        for amount, unit in amounts
        if amount is not None
    )
