"""The checks that are not stored with a table: they depend on today, or on the user's suites."""

from contextlib import suppress

import dagster as dg

from resil_pipeline.defs import metadata
from resil_pipeline.defs.notices import UP_TO_DATE_CHECK, up_to_date_result
from resil_pipeline.defs.resource import as_failure
from resil_pipeline.engine.bookkeeping import OWN_CHECK
from resil_pipeline.engine.pipeline import PUBLISHED
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.suites import suite_files
from resil_pipeline.home.versions import now
from resil_pipeline.stages.order import PIPELINE


@dg.asset_check(
    asset="territories",
    description="The newest record is no older than stale_after_days.",
)
def records_are_recent(refresh: dg.ResourceParam[Refresh]) -> dg.AssetCheckResult:
    with as_failure(refresh), refresh.working.use() as database:
        is_built = "territories" in database.table_names()
        newest = database.value("select max(last_time_at) from territories") if is_built else None
    age_days = (now() - newest).days if newest else None
    return dg.AssetCheckResult(
        passed=age_days is not None and age_days <= refresh.config.stale_after_days,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"newest_record": str(newest), "age_days": age_days},
    )


@dg.asset_check(
    asset=PUBLISHED,
    name=UP_TO_DATE_CHECK,
    description="What is published was made from today's inbox and settings, with no file held.",
)
def figures_are_up_to_date(refresh: dg.ResourceParam[Refresh]) -> dg.AssetCheckResult:
    with as_failure(refresh):
        return up_to_date_result(refresh.home, refresh.archive_now())


def _own_check(table: str) -> dg.AssetChecksDefinition:
    @dg.asset_check(
        asset=table,
        name=OWN_CHECK,
        description=f"The suite expectations/{table}.json. A critical failure stops publication.",
    )
    def own_expectations(refresh: dg.ResourceParam[Refresh]) -> dg.AssetCheckResult:
        with as_failure(refresh):
            result = refresh.check_own_suite(PIPELINE.tables[table])
        return metadata.of_check(result)

    return own_expectations


def checks_of(home: Home | None = None) -> list[dg.AssetChecksDefinition]:
    suites: list[str] = []
    with suppress(Refusal):
        suites = [name for name in suite_files(home or Home.find()) if name in PIPELINE.tables]
    return [records_are_recent, figures_are_up_to_date, *map(_own_check, suites)]
