-- One row per drawn territory and event size whose gaps are drawn. Of very many sizes, the smallest
-- stay, then every so many, and the largest.
with numbered as (
    select
        *,
        row_number() over (partition by place order by outage_count) as size_number,
        count(*) over (partition by place) as size_count
    from process_statistics
    inner join drawn_territories on territory = drawn_name
)

select
    place,
    outage_count,
    event_count,
    sample_count,
    size_count,
    round(columns('_gap_(mean|sd)_min$'), 3)
from numbered
where
    size_number <= getvariable('most_gap_dots') // 2
    or size_number % (1 + size_count // (getvariable('most_gap_dots') // 2 + 1)) = 0
    or size_number = size_count
    or size_count <= getvariable('most_gap_dots')
order by place, outage_count
