-- One row per drawn territory and stretch with no records in it or a member, the longest first.
select
    place,
    if(place < 0, left(member, 40), null) as member_name,
    last_day_before,
    first_day_after,
    silent_days,
    count(*) over (partition by place) as silence_count
from drawn_territories
inner join territory_members on drawn_name = territory_members.territory
inner join record_gaps on member = record_gaps.territory
qualify
    row_number() over (
        partition by place order by silent_days desc, member asc, last_day_before asc
    ) <= getvariable('most_silences')
order by place asc, silent_days desc, member asc, last_day_before asc
