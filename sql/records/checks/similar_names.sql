-- One row per name of a territory, without its letter case, accents and spacing.
select
    count(*) as spelling_count,
    string_agg('"' || territory || '"', ' and ' order by territory) as spellings
from territories
where not is_pool
group by replace(strip_accents(lower(territory)), ' ', '')
order by spellings
