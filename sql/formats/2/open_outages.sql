-- No open outage was in doubt.
select
    *,
    false as is_unconfirmed
from stored.open_outages
