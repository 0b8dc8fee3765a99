-- One row per crew status that plainly tells of a crew, and that no stage lists. One that tells of
-- waiting may well be meant as no crew yet.
select
    crew,
    likely_crew_stage(crew) as stage
from (
    select distinct crew from parsed_rows
    where crew is not null and not is_left_out
)
where
    stage != 'waiting'
    and not is_among(crew, getvariable('settings.crew_stages.assigned'))
    and not is_among(crew, getvariable('settings.crew_stages.on_way'))
    and not is_among(crew, getvariable('settings.crew_stages.on_site'))
    and not is_among(crew, getvariable('settings.crew_stages.waiting'))
order by crew
