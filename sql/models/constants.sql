-- One row per territory or pool and quantity that does not depend on an event's size.
select
    territory,
    quantity,
    value as constant
from process_constants
order by territory, quantity
