-- One row per territory or pool that is rerun: what its figures rest on.
with members as (
    select
        member,
        count(*) filter (where is_selected and outage_key is null)
        + count(distinct outage_key) filter (where is_selected) as selected_outages,
        count(*) filter (where is_selected and is_uncounted) as uncounted_rows,
        count(*) filter (where is_selected) as selected_rows
    from replayed_outages
    group by member
),

indices as (
    select
        territory,
        count(*) filter (where basis = 'all') as index_years,
        count(*) filter (where basis = 'all' and is_partial_year) as partial_years
    from reliability_breakdown
    where dimension = 'all'
    group by territory
),

unfinished as (
    select
        rerun_territories.territory,
        count(*) as open_count
    from rerun_territories
    inner join open_outages on member = open_outages.territory
    group by rerun_territories.territory
),

totals as (
    select
        rerun_territories.territory,
        is_pool,
        sum(selected_outages)::bigint as selected_outages,
        sum(uncounted_rows) / nullif(sum(selected_rows), 0) as uncounted_share,
        min((years, member)) filter (where selected_outages > 0) as shortest_history
    from rerun_territories
    inner join members using (member)
    inner join history_years on member = history_years.territory
    where can_rerun
    group by rerun_territories.territory, is_pool
)

select
    totals.* exclude (shortest_history),
    shortest_history[1] as shortest_years,
    shortest_history[2] as shortest_member,
    years,
    coalesce(open_count, 0) as open_count,
    coalesce(index_years, 0) as index_years,
    coalesce(partial_years, 0) as partial_years
from totals
inner join history_years using (territory)
left join indices using (territory)
left join unfinished using (territory)
order by is_pool, territory
