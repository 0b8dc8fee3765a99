"""The scheduled refresh."""

from contextlib import suppress

import dagster as dg

from resil_pipeline.defs.job import refresh_job
from resil_pipeline.errors import Refusal, quoted
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import load_config


def schedule_of(config: Config) -> dg.ScheduleDefinition:
    """Dagster is the judge of refresh_cron, since it has to follow it."""
    try:
        return dg.ScheduleDefinition(
            name="daily_refresh",
            job=refresh_job,
            cron_schedule=config.refresh_cron,
            execution_timezone=config.timezone or "UTC",
            default_status=dg.DefaultScheduleStatus.RUNNING,
            description="The safety net under the sensor, at refresh_cron.",
        )
    except dg.DagsterInvalidDefinitionError:
        raise Refusal(
            'resil.toml: refresh_cron must be a cron schedule such as "0 5 * * *", on a day that '
            f"exists, and not {quoted(config.refresh_cron)}."
        ) from None


def daily_refresh() -> dg.ScheduleDefinition:
    with suppress(Refusal):
        return schedule_of(load_config(Home.find().config_file))
    # The UI must load even so. The next run says what is wrong.
    return schedule_of(Config.model_construct())
