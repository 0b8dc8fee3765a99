-- One row per open outage, the largest first, with its times, place and labels.
with labelled as (
    select
        source_file,
        source_row,
        map(list(dimension order by dimension), list(label order by dimension)) as labels
    from open_outage_labels
    group by source_file, source_row
)

select
    outage_outlooks.*,
    as_of + to_seconds(round(remaining_median_min * 60)) as expected_at,
    as_of + to_seconds(round(remaining_bound_min * 60)) as bound_at,
    cause,
    if(latitude = 0 and longitude = 0, null, latitude) as latitude,
    if(latitude = 0 and longitude = 0, null, longitude) as longitude,
    labels
from outage_outlooks
inner join open_outages using (source_file, source_row)
left join labelled using (source_file, source_row)
order by outage_outlooks.customers desc, source_file asc, source_row asc
