-- One row per territory, since any may lend its past. Those are rebuilt that changed, or that may
-- learn from others: one that could teach itself at its first cut can at the later ones too. It
-- reads outlook_trials as it was.
with self_taught as (
    select territory from outlook_trials
    where fold = 1 and learned_from = 'own' and not is_history_short
    except
    select territory from changed
),

known as (
    select territory from territories
    where not is_pool
    union distinct
    select territory from changed
)

select
    territory,
    if(territory in (select territory from self_taught), null, timestamp '-infinity') as since,
    timestamp '-infinity' as read_since
from known
