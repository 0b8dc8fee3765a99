-- One row per outage with an estimate. The first may stand in a row that was since superseded.
-- Empty unless has_any_estimates: (
--     source_file varchar, source_row bigint, territory varchar, outage_id varchar,
--     started_at timestamp, restored_at timestamp, estimate_at timestamp, estimated_at timestamp
-- )
with given as materialized (
    select
        source_file,
        source_row,
        territory,
        started_at,
        polled_at,
        coalesce(outage_id, concat_ws(' ', started_at, latitude, longitude)) as outage_name,
        (coalesce(estimated_at, polled_at), file_rank, estimate_at) as estimate
    from vetted_rows
    where estimate_at is not null and implausibility is null
),

counted as materialized (
    select
        source_file,
        source_row,
        territory,
        outage_id,
        coalesce(outage_id, concat_ws(' ', started_at, latitude, longitude)) as outage_name,
        min((started_at, source_file, source_row)) over outage as first_row,
        max(coalesce(restored_at, 'infinity')) over outage as outage_end
    from (
        select * from validated_outages
        union all by name
        select * from open_outages
    )
    window outage as (partition by territory, coalesce(outage_key, source_file || source_row))
),

prep_1 as (
    select * from rejected_outages
    where reason = 'superseded'
),

superseded as (
    select * from given
    semi join prep_1 using (source_file, source_row)
),

matched as (
    select
        counted.*,
        estimate
    from counted
    inner join given using (source_file, source_row)
    union all
    select
        counted.*,
        estimate
    from counted
    inner join superseded using (territory, outage_name)
    where coalesce(
        polled_at between first_row[1] and outage_end, may_be_one_start(started_at, first_row[1])
    )
)

select
    first_row[2] as source_file,
    first_row[3] as source_row,
    territory,
    min(outage_id) as outage_id,
    first_row[1] as started_at,
    nullif(outage_end, 'infinity') as restored_at,
    min((coalesce(estimate[1], first_row[1]), estimate[2], estimate[3]))[3] as estimate_at,
    min(coalesce(estimate[1], first_row[1])) as estimated_at
from matched
group by territory, first_row, outage_end
