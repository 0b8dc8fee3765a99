"""Running the refresh job in this process, for the command line."""

import uuid

import dagster as dg

from resil_pipeline.defs.assets import ASSETS
from resil_pipeline.defs.freshness import records_are_recent
from resil_pipeline.defs.instance import instance_folder
from resil_pipeline.defs.job import REUSE_TAG, refresh_job
from resil_pipeline.defs.resource import noting_run
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal


def launch(refresh: Refresh, *, only: str | None, reuse: bool) -> None:
    """The caller holds the home."""
    run_id = str(uuid.uuid4())
    defs = dg.Definitions(
        ASSETS,
        asset_checks=[records_are_recent],
        jobs=[refresh_job],
        resources={"refresh": refresh},
    )
    with (
        dg.DagsterInstance.from_config(str(instance_folder(refresh.home))) as instance,
        noting_run(refresh.home, instance, run_id),
    ):
        try:
            defs.resolve_job_def(refresh_job.name).execute_in_process(
                instance=instance,
                run_id=run_id,
                asset_selection=[dg.AssetKey(only)] if only else None,
                tags={REUSE_TAG: str(reuse).lower()},
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            )
        except dg.Failure as failure:
            raise Refusal(failure.description) from None
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
        except dg.DagsterError:
            checks = [c for r in refresh.records().values() for c in r.broken_invariants]
            if not checks:
                raise
            raise Refusal(
                f"{checks[0].table_name} failed the check {checks[0].check_name}, so nothing was "
                f"published. {checks[0].message}"
            ) from None
