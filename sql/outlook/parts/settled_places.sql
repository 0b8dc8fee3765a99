-- One row per territory, as of the start of its as-of time's month.
select
    * replace (
        date_trunc('month', as_of) as as_of,
        false as is_possible_dropout,
        false as has_unconfirmed_outages
    )
from outlook_places
order by territory
