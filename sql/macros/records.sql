-- A status which says that an outage never happened, in English, French, German, Spanish,
-- Portuguese or Italian.
create or replace temp macro is_cancelled_status(status) as
regexp_matches(
    lower(strip_accents(status)),
    '\b(cancell?(ed|ad[oa]|at[oa])?|void(ed)?|annulee?|annullat[oa]|anulad[oa]|annulliert|'
    || 'storniert|storno|abgesagt|false alarm|no outage|not an outage|(entered|created) in error)\b'
) and not regexp_matches(lower(strip_accents(status)), '\b(not|non|nicht|no|nao) (can|an|void|st)');

create or replace temp macro is_among(text, json_list) as
list_contains(list_transform(json_list::json::varchar[], lambda each: lower(each)), lower(text));

-- The lines by which a user settles one row in resil.toml. A JSON string is a TOML string.
create or replace temp macro decision_lines(territory, outage_id, started_local) as
concat_ws(
    chr(10),
    '[[decisions]]',
    'territory = ' || to_json(territory),
    'id = ' || to_json(outage_id),
    'start = "' || started_local::varchar || '"',
    'verdict = "right"  # or "void"'
);

-- Whether a correction could have moved one start to the other.
create or replace temp macro may_be_one_start(one, other) as
abs(epoch(one) - epoch(other)) <= epoch(correction_window());

-- A status which says that an outage is not over, in the same languages.
create or replace temp macro is_open_status(status) as
regexp_matches(
    lower(strip_accents(status)),
    '^(re-?)?(open(ed)?|active|ongoing|new|pending|in[ _]?progress|dispatched|assigned|'
    || 'en[ _]?route|on[ _]?site|crew \w+|investigating|assessing|ouverte?|en cours|offen|aktiv|'
    || 'laufend|abiert[oa]|abert[oa]|apert[oa]|activ[oa]|attiv[oa]|en curso|in corso|em andamento)$'
);

-- Whether an outage with no end is still out. An older one is a clerical gap.
create or replace temp macro is_open_at(as_of, started_at) as
(started_at > as_of - longest_open() and started_at <= as_of);

-- Whether a feed has lost so many outages at once that it may have dropped out.
create or replace temp macro may_be_dropout(listed_count, lost_count) as
(listed_count >= 10 and lost_count > 0.9 * listed_count);

-- How long after its file's arrival a time may lie, and not be ahead.
create or replace temp macro slack(has_zone) as if(has_zone, clock_slack(), zone_slack());
