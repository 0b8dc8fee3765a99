"""What workspace.yaml loads. With no other team's assets beside them, ours can share one process
when they are materialized by hand, as they do in the job."""

import dagster as dg

from resil_pipeline import definitions

defs = dg.Definitions.merge(definitions.defs, dg.Definitions(executor=dg.in_process_executor))
