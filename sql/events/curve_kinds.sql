-- One row: which kinds of curve there are, so that no time goes to the others.
select
    count(load_mw) > 0 as has_load,
    count(is_first_step) < count(*) as has_snapshots
from event_outages
