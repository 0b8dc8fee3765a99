# Dagster's settings: `dagster dev` reads them from here, and resil copies them into each home.
# Refreshes take turns through the home's lock, which also covers the command line. A limit on
# concurrent runs is left out on purpose: a killed run would hold its slot for ever.
telemetry:
  enabled: false
nux:
  enabled: false
run_coordinator:
  module: dagster.core.run_coordinator
  class: DefaultRunCoordinator
retention:
  sensor:
    purge_after_days:
      skipped: 1
# Capturing output would take the terminal away from `resil run`. Dagster's event log remains.
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
