"""What Dagster loads. RESIL_HOME names the home."""

import dagster as dg

from resil_pipeline.defs.assets import ASSETS
from resil_pipeline.defs.automation import daily_refresh, inbox_sensor
from resil_pipeline.defs.freshness import records_are_recent
from resil_pipeline.defs.job import refresh_job
from resil_pipeline.defs.resource import refresh_resource

defs = dg.Definitions(
    assets=ASSETS,
    asset_checks=[records_are_recent],
    jobs=[refresh_job],
    sensors=[inbox_sensor],
    schedules=[daily_refresh()],
    resources={"refresh": refresh_resource},
    # A process for each asset would cost more than the assets, and only one can hold the home.
    executor=dg.in_process_executor,
)
