"""resil's assets, job, sensor and schedule, to merge into any deployment. RESIL_HOME names the
home."""

import dagster as dg

from resil_pipeline.defs.assets import ASSETS
from resil_pipeline.defs.automation import inbox_sensor
from resil_pipeline.defs.checks import checks_of
from resil_pipeline.defs.job import refresh_job
from resil_pipeline.defs.resource import refresh_resource
from resil_pipeline.defs.schedule import daily_refresh

defs = dg.Definitions(
    assets=ASSETS,
    asset_checks=checks_of(),
    jobs=[refresh_job],
    sensors=[inbox_sensor],
    schedules=[daily_refresh()],
    resources={"refresh": refresh_resource},
)
