"""The one check that depends on today's date, and so is not stored with its table."""

from datetime import UTC, datetime

import dagster as dg

from resil_pipeline.defs.resource import as_failure
from resil_pipeline.engine.refresh import Refresh


@dg.asset_check(
    asset="territories",
    description="The newest record is no older than stale_after_days.",
)
def records_are_recent(refresh: dg.ResourceParam[Refresh]) -> dg.AssetCheckResult:
    with as_failure(), refresh.working.use() as database:
        is_built = "territories" in database.table_names()
        newest = database.value("select max(last_time_at) from territories") if is_built else None
    age_days = (datetime.now(UTC).replace(tzinfo=None) - newest).days if newest else None
    return dg.AssetCheckResult(
        passed=age_days is not None and age_days <= refresh.config.stale_after_days,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"newest_record": str(newest), "age_days": age_days},
    )
