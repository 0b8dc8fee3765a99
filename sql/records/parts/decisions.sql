-- One row per entry under [[decisions]].
select
    key::int + 1 as decision_number,
    value ->> 'id' as decided_id,
    (value ->> 'start')::timestamp as decided_start,
    value ->> 'territory' as decided_territory,
    value ->> 'verdict' as verdict,
    value ->> 'why' as why
from json_each(getvariable('settings.decisions'))
where getvariable('settings.decisions') != '[]'
