"""Saying in Dagster's checks and in the report that a refresh has left the figures out of date."""

import dagster as dg

from resil_pipeline.engine.inputs import hold_notices, is_up_to_date, out_of_date_notices
from resil_pipeline.engine.pipeline import PUBLISHED
from resil_pipeline.engine.published import open_quietly
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.last_refresh import last_refresh
from resil_pipeline.report.file import mark_report

UP_TO_DATE_CHECK = "figures_are_up_to_date"


def up_to_date_result(home: Home, archive: Archive | None = None) -> dg.AssetCheckResult:
    with open_quietly(home) as database:
        is_fresh = is_up_to_date(home, database, archive)
        notices = [] if is_fresh else out_of_date_notices(home, database)
        notices += hold_notices(database)
    return dg.AssetCheckResult(
        passed=not notices,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"message": dg.MetadataValue.text(" ".join(notices))} if notices else {},
    )


def announce_failure(home: Home, instance: dg.DagsterInstance) -> None:
    """A run that fails never reaches the published file's check, nor the report."""
    last = last_refresh(home)
    if last and not last.is_success and not (result := up_to_date_result(home)).passed:
        instance.report_runless_asset_event(
            dg.AssetCheckEvaluation(
                asset_key=dg.AssetKey(PUBLISHED),
                check_name=UP_TO_DATE_CHECK,
                passed=False,
                metadata=result.metadata,
                severity=result.severity,
            )
        )
        mark_report(home)
