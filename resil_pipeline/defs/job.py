"""The refresh job."""

import dagster as dg

REUSE_TAG = "resil/reuse"
"""A run with this tag set to true keeps the tables that are up to date. Any other rebuilds."""

refresh_job = dg.define_asset_job(
    "refresh",
    description="Brings every table, resil.duckdb and report.html up to date with the inbox.",
    run_tags={REUSE_TAG: "true"},
)
