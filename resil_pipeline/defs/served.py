"""What `resil ui` has Dagster load: the usual definitions, but for the inbox sensor.

For a run that a sensor asks for, Dagster starts a process, which spends longer on its imports than
on its work. So here a tick is passed on to the warm worker, and shows what that last found.
"""

import dagster as dg

from resil_pipeline.defs import automation
from resil_pipeline.defs.handover import Request, last_look
from resil_pipeline.defs.whole import all_definitions
from resil_pipeline.home.folder import Home


@dg.sensor(
    job=automation.inbox_sensor.job,
    minimum_interval_seconds=automation.inbox_sensor.minimum_interval_seconds,
    default_status=dg.DefaultSensorStatus.RUNNING,
    description=automation.inbox_sensor.description,
)
def inbox_sensor() -> dg.SkipReason:
    Request.TICK.leave(Home.find())
    return dg.SkipReason(last_look(Home.find()).outcome)


defs = dg.Definitions.merge(
    all_definitions(inbox_sensor), dg.Definitions(executor=dg.in_process_executor)
)
