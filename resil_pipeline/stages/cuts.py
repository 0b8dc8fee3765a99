"""The ways in which several stages cut their tables."""

from resil_pipeline.engine.tables import Cut

BY_EVENT = Cut("event")
BY_TERRITORY = Cut("territory")
BY_TERRITORY_OR_POOL = Cut("territory", reach="pool_reach", exact=("territory_members",))
"""For a table that makes a pool's rows from those of its members."""
