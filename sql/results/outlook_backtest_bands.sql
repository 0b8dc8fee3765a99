-- One row per territory and size band of the outlook's backtest, with the fewest customers out at
-- any moment that it tried in the territory.
with tried as (
    select
        territory,
        min(customers_out) as fewest_customers
    from outlook_trials
    group by territory
)

select
    outlook_backtest.*,
    fewest_customers
from outlook_backtest
inner join tried using (territory)
