"""resil's assets, jobs, sensors and schedules, to merge into any deployment. RESIL_HOME names
the home."""

import dagster as dg

from resil_pipeline.defs.assets import assets_after
from resil_pipeline.defs.automation import inbox_sensor, storm_watch_sensor
from resil_pipeline.defs.checks import checks_of
from resil_pipeline.defs.fetches import fetch_definitions
from resil_pipeline.defs.job import refresh_job
from resil_pipeline.defs.resource import refresh_resource
from resil_pipeline.defs.schedule import daily_refresh

_fetches, _fetch_schedules = fetch_definitions()

defs = dg.Definitions(
    assets=[*_fetches, *assets_after(_fetches)],
    asset_checks=checks_of(),
    jobs=[refresh_job],
    sensors=[inbox_sensor, storm_watch_sensor],
    schedules=[daily_refresh(), *_fetch_schedules],
    resources={"refresh": refresh_resource},
)
