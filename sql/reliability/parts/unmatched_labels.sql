-- One row per dimension with a file under [customers_served_by], and kind of mismatch.
with faults as (
    select
        dimension,
        label,
        if(
            (dimension, label) in (
                select (dimension, label) from label_customers
                where customers_served > 0
            ),
            'these have outages in a territory or year for which the file gives no customers (a '
            || 'label of several territories needs the column territory), and are not ranked there',
            'these have outages but no customers in the file, and are not ranked'
        ) as fault
    from recorded_labels
    anti join served_labels using (territory, year, dimension, label)
    where label != 'unknown'
    union distinct
    select
        dimension,
        label,
        'these are in the file, but in no outage of a year with indices' as fault
    from label_customers
    where not exists (
        select 1 from recorded_labels as recorded
        where
            recorded.dimension = label_customers.dimension
            and recorded.label = label_customers.label
            and recorded.territory = coalesce(label_customers.territory, recorded.territory)
    )
)

select
    dimension,
    fault,
    count(*) as label_count,
    array_to_string(list('"' || left(label, 80) || '"' order by label)[:20], ', ')
    || if(count(*) > 20, format(' and {:,} more', count(*) - 20), '') as labels
from faults
group by dimension, fault
order by dimension, fault
