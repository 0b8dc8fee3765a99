-- One row per row that another row tells better, with that winner.
with corrected as materialized (
    select
        source_file,
        source_row,
        repeated_rows.winner as repeater,
        -- A row that gives a newer one its end must stay.
        if(has_same_start and closes_a_newer_row, null, corrected_rows.winner) as correction,
        has_moved
    from repeated_rows
    full join corrected_rows using (source_file, source_row)
),

-- Under repeated_ids = "latest", a revision says which row is the last, whatever its file.
tickets as (
    select
        source_file,
        source_row,
        place,
        territory,
        outage_id,
        (implausibility is null, coalesce(revision, '-inf'), place) as standing,
        if(revision is null, coalesce(repeater, correction), if(has_moved, correction, null))
            as corrector
    from rival_rows
    left join corrected using (source_file, source_row)
    where getvariable('settings.records.repeated_ids') = 'latest' and outage_id is not null
),

last_rows as (
    select
        *,
        max(standing) filter (where corrector is null) over (partition by territory, outage_id)
            as last_standing
    from tickets
),

ticket_winners as (
    select
        source_file,
        source_row,
        -- A later row that cannot be right is set aside as that, and not as superseded.
        coalesce(
            corrector,
            if((last_standing[2], last_standing[3]) > (standing[2], place), last_standing[3], null)
        ) as winner
    from last_rows
)

select * from ticket_winners
where winner is not null
union all
select
    source_file,
    source_row,
    coalesce(repeater, correction) as winner
from corrected
anti join tickets using (source_file, source_row)
where winner is not null
