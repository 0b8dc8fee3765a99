-- One row per input row that is set aside for what it says or for a rival, with the first reason.
with last_sightings as (
    select
        territory,
        outage_id,
        max((polled_at, source_file, source_row)) as last_sighting
    from parsed_rows
    where getvariable('has_any_polls') and polled_at is not null and fault is null
    group by all
)

select
    marked_rows.*,
    coalesce(
        superseded_rows.winner,
        -- An outage that is still out is left to the polls that follow it, or it would count twice.
        if(
            marked_rows.fault = 'not_restored' and last_sighting[1] >= marked_rows.started_at,
            (0, last_sighting[2], last_sighting[3]),
            null
        )
    ) as winning,
    winning[2] as winner_file,
    winning[3] as winner_row,
    case
        when is_duplicate then 'duplicate'
        when is_excluded then 'excluded'
        when verdict = 'void' then 'voided'
        when winning is not null then 'superseded'
        when is_cancelled then 'cancelled'
        when fault is not null then fault
        when implausibility is not null then 'implausible'
    end as reason,
    case reason
        when 'duplicate' then 'same as ' || duplicate_of
        when 'excluded' then if(has_excluded_cause, 'cause: ' || cause, 'where is false for it')
        when 'voided' then coalesce(why, 'by a decision in resil.toml')
        when 'superseded' then concat('replaced by ', winner_file, ' row ', winner_row)
        when 'cancelled' then 'status: ' || status
        when 'implausible' then implausibility
        else offending_cell
    end as detail
from marked_rows
left join superseded_rows using (source_file, source_row)
left join last_sightings using (territory, outage_id)
where reason is not null
