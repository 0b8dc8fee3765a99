-- One row per accepted row. Customers are 0 here where the file has no such column.
select
    validated_outages.rowid,
    case
        when territory is null or started_at is null then null
        when validated_outages.is_snapshots then 1
        else minutes_between(started_at, restored_at)
    end as duration_min,
    if(has_customers, customers, 0) as customers,
    least(customers, load_mw, 0) as least_amount
from validated_outages
inner join input_files using (source_file)
