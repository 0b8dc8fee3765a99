-- One row per drawn territory and tested moment of its five worst tested storms. A storm is a peak
-- of customers out with none higher within a week, from a day before it until it was mostly over.
with trials as (
    select
        outlook_trials.*,
        place,
        coalesce(customers_out, open_outages) as backlog
    from outlook_trials
    inner join drawn_territories on territory = drawn_name
),

peaks as (
    select
        place,
        backlog,
        moment_at as peak_at,
        moment_at + span_of(least(greatest(1.5 * observed_min, 1440), 6 * 1440)) as over_at
    from trials
    qualify (backlog, moment_at) = max((backlog, moment_at)) over (
        partition by place order by moment_at
        range between interval 7 day preceding and interval 7 day following
    )
),

worst as (
    select
        *,
        row_number() over (partition by place order by backlog desc, peak_at asc) as storm
    from peaks
    qualify storm <= 5
)

select
    trials.place,
    storm,
    strftime(timezone(coalesce(timezone, 'UTC'), moment_at::timestamptz), '%Y-%m-%d %H:%M')
        as moment_local,
    moment_at = peak_at as is_peak,
    open_outages,
    customers_out,
    round(observed_min, 1) as observed_min,
    round(median_min, 1) as median_min,
    round(bound_min, 1) as bound_min,
    observed_min <= bound_min as is_covered
from trials
inner join worst
    on trials.place = worst.place and moment_at between peak_at - interval 1 day and over_at
inner join territories using (territory)
order by trials.place, storm, moment_at
