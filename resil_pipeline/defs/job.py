"""The refresh job."""

import dagster as dg

from resil_pipeline.stages.order import PIPELINE

REUSE_TAG = "resil/reuse"
"""A run with this tag set to true keeps the tables that are up to date. Any other rebuilds."""

refresh_job = dg.define_asset_job(
    "refresh",
    selection=dg.AssetSelection.assets(*PIPELINE.asset_names),
    description="Brings every table, resil.duckdb and report.html up to date with the inbox.",
    run_tags={REUSE_TAG: "true"},
    # A process for each asset would cost more than the assets, and only one can hold the home.
    executor_def=dg.in_process_executor,
)
