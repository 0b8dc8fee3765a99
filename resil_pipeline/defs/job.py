"""The refresh job."""

from contextlib import suppress

import dagster as dg

from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import as_text
from resil_pipeline.stages.order import PIPELINE

REUSE_TAG = "resil/reuse"
"""A run with this tag set to true keeps the tables that are up to date. Any other rebuilds."""
ANSWER_FIRST_TAG = "resil/answer_first"
"""With this one, it publishes the storm folder before its first step, and records that later."""


def home_tag(home: Home | None = None) -> dict[str, str]:
    """Marks a run as this home's. In a shared deployment, other jobs may have our job's name."""
    with suppress(Refusal):
        return {"resil/home": as_text(str((home or Home.find()).root.resolve()))}
    return {}


refresh_job = dg.define_asset_job(
    "refresh",
    selection=dg.AssetSelection.assets(*PIPELINE.asset_names),
    description="Brings the storm folder, the tables and the report up to date with the inbox.",
    run_tags={REUSE_TAG: "true", **home_tag()},
    # A process for each asset would cost more than the assets, and only one can hold the home.
    executor_def=dg.in_process_executor,
)
