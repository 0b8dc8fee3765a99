-- One row per input row that is set aside, with the first reason that applies.
with repeated_digests as (
    -- Sorting numbers is quicker than grouping them.
    select row_digest
    from (
        select
            row_digest,
            lag(row_digest) over () as earlier_digest
        from (
            select row_digest from raw_outages
            where not getvariable('settings.records.keep_duplicates')
            order by row_digest
        )
    )
    where row_digest = earlier_digest
),

-- The mapped cells are compared as well, so that two rows never match by their hash alone.
duplicates as (
    select
        source_file,
        source_row,
        first_value((source_file, source_row)) over (
            partition by file_rank, row_digest, start_text, end_text, territory_text
            order by source_file, source_row
        ) as original
    from raw_outages
    semi join repeated_digests using (row_digest)
    inner join input_files using (source_file)
    qualify original != (source_file, source_row)
),

-- Few rows have a rival. Finding those first keeps the sorting below small.
keyed as not materialized (
    select
        *,
        hash(
            territory,
            outage_id,
            if(
                getvariable('settings.records.repeated_ids') = 'latest' and outage_id is not null,
                null,
                started_at
            )
        ) as outage_key
    from parsed_outages
    where
        (getvariable('may_have_rivals') or getvariable('settings.records.repeated_ids') = 'latest')
        and started_at is not null
),

contested as (
    select outage_key
    from keyed
    group by outage_key
    having
        count(*) > 1
        and (
            getvariable('settings.records.repeated_ids') = 'latest'
            or min(file_rank) < max(file_rank)
            or bool_or(is_end_blank)
        )
),

rivals as (
    select
        *,
        (file_rank, source_file, source_row) as place
    from keyed
    semi join contested using (outage_key)
    anti join duplicates using (source_file, source_row)
),

-- A row with an end beats one without, and a readable end an unreadable one. Else the newer wins.
matched as (
    select
        *,
        max(place) filter (where not is_end_blank) over (
            partition by territory, started_at, outage_id, if(outage_id is null, customers, null)
        ) as newest_ended,
        max(place) over same_outage as newest,
        max(place) filter (where restored_at is not null or is_snapshots) over same_outage
            as newest_readable,
        case
            when is_end_blank and newest_ended is not null then newest_ended
            when newest_readable[1] > file_rank then newest_readable
            when
                restored_at is null
                and newest[1] > file_rank
                and (is_end_blank or newest = newest_ended)
                then newest
        end as corrector
    from rivals
    window same_outage as (
        partition by
            territory, started_at, outage_id,
            if(
                outage_id is null,
                (restored_at, customers, cause, load_mw, latitude, longitude),
                null
            )
    )
),

superseded as (
    select
        source_file,
        source_row,
        coalesce(corrector, case
            when getvariable('settings.records.repeated_ids') = 'latest' and outage_id is not null
                then
                    max(place) filter (where corrector is null)
                        over (partition by territory, outage_id)
        end) as winner
    from matched
    qualify winner != place
),

judged as (
    select
        source_file,
        source_row,
        territory,
        started_at,
        started_local,
        outage_id,
        customers,
        cause,
        case
            when original is not null then 'duplicate'
            when list_contains(list_transform(
                getvariable('settings.records.exclude_causes')::json::varchar[],
                lambda name: lower(name)
            ), lower(cause)) then 'excluded'
            when winner is not null then 'superseded'
            else fault
        end as reason,
        case reason
            when 'duplicate' then concat('same as ', original[1], ' row ', original[2])
            when 'excluded' then 'cause: ' || cause
            when 'superseded' then concat('replaced by ', winner[2], ' row ', winner[3])
            else offending_cell
        end as detail
    from parsed_outages
    left join duplicates using (source_file, source_row)
    left join superseded using (source_file, source_row)
)

select * from judged
where reason is not null
order by source_file, source_row
