-- One row per territory and time with snapshots.
select
    territory,
    started_at,
    customers_out,
    customers_after,
    coalesce(is_before_dip, false) as is_before_dip,
    customers_after is not null and getvariable('settings.snapshots.dropout_min') is not null
        as is_dropout
from summed_readings
left join dip_readings using (territory, started_at)
order by territory, started_at
