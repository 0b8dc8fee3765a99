-- One value: whether any file is a later version of another, or corrects others.
select
    getvariable('settings.records.repeated_ids') != 'steps'
    and coalesce(
        bool_or(is_correcting)
        or count(distinct file_name || '@' || file_version) > count(distinct file_name),
        false
    ) as may_have_corrections
from input_files
