-- One row per input row that is set aside for what it says or for a rival, with the first reason.
select
    marked_rows.*,
    winner[2] as winner_file,
    winner[3] as winner_row,
    case
        when is_duplicate then 'duplicate'
        when is_excluded then 'excluded'
        when verdict = 'void' then 'voided'
        when winner is not null then 'superseded'
        when is_cancelled then 'cancelled'
        when fault is not null then fault
        when implausibility is not null then 'implausible'
    end as reason,
    case reason
        when 'duplicate' then 'same as ' || duplicate_of
        when 'excluded' then 'cause: ' || cause
        when 'voided' then coalesce(why, 'by a decision in resil.toml')
        when 'superseded' then concat('replaced by ', winner_file, ' row ', winner_row)
        when 'cancelled' then 'status: ' || status
        when 'implausible' then implausibility
        else offending_cell
    end as detail
from marked_rows
left join superseded_rows using (source_file, source_row)
where reason is not null
