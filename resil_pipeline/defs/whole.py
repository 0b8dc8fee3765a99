"""All the definitions together. Some follow the home's settings and suites."""

from contextlib import suppress

import dagster as dg

from resil_pipeline.defs.assets import assets_after
from resil_pipeline.defs.automation import inbox_sensor, storm_watch_sensor
from resil_pipeline.defs.checks import checks_of
from resil_pipeline.defs.fetches import fetch_definitions
from resil_pipeline.defs.job import refresh_job
from resil_pipeline.defs.resource import refresh_resource
from resil_pipeline.defs.schedule import daily_refresh
from resil_pipeline.errors import Refusal
from resil_pipeline.fetching.delivery import fetch_settings
from resil_pipeline.home.folder import Home
from resil_pipeline.home.suites import suite_files


def all_definitions(sensor: dg.SensorDefinition = inbox_sensor) -> dg.Definitions:
    """The service gives its own inbox sensor."""
    fetches, fetch_schedules = fetch_definitions()
    return dg.Definitions(
        assets=[*fetches, *assets_after(fetches)],
        asset_checks=checks_of(),
        jobs=[refresh_job],
        sensors=[sensor, storm_watch_sensor],
        schedules=[daily_refresh(), *fetch_schedules],
        resources={"refresh": refresh_resource},
    )


def what_shapes_definitions(home: Home) -> object:
    """They have to be made again when this changes. None while the settings are refused."""
    with suppress(Refusal, OSError):
        config = fetch_settings(home)
        fetches = tuple((fetch.name, fetch.cron) for fetch in config.fetch)
        return config.refresh_cron, config.timezone, fetches, tuple(suite_files(home))
    return None
