"""resil's assets, jobs, sensors and schedules, to merge into any deployment. RESIL_HOME names
the home."""

from resil_pipeline.defs.whole import all_definitions

defs = all_definitions()
