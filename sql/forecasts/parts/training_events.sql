-- One row per event that a forecast can learn from. Where over a fifth of its customer counts are
-- blank, its customer hours are too low to train or test a model.
select
    * exclude (customer_hours),
    if(5 * blank_customer_count > record_count, null, customer_hours) as customer_hours
from event_metrics
where outage_count >= 2 and not is_ongoing
