-- One row per territory, since the past of any may train another's model. Those are rebuilt that
-- changed, or that may need others: one with enough past at its first split has it at the later
-- ones too. It reads outlook_trials as it was.
with self_trained as (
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
    if(territory in (select territory from self_trained), null, timestamp '-infinity') as since,
    timestamp '-infinity' as read_since
from known
