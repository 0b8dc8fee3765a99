-- What statuses mean, beyond is_cancelled_status and is_open_status in records.sql.

create or replace temp macro status_words(status) as
trim(regexp_replace(
    lower(strip_accents(regexp_replace(status, '(\p{Ll})(\p{Lu})', '\1 \2', 'g'))),
    '[^\pL\d]+', ' ', 'g'
));

-- Work that was called off. Only a new resil.toml lists these under cancelled_statuses, so that
-- the figures of an existing home do not change unasked.
create or replace temp macro is_called_off_status(status) as
regexp_full_match(
    status_words(status),
    '((work|job|request|outage|permit) )?(postponed|deferred|rescheduled|rejected|declined|denied|'
    || 'withdrawn|dismissed|retracted|revoked|called off|not (required|proceeding)|did not proceed|'
    || 'reportee?|rejetee?|refusee?|retiree?|verschoben|abgelehnt|zuruckgezogen|aplazad[oa]|'
    || 'pospuest[oa]|rechazad[oa]|retirad[oa]|adiad[oa]|rejeitad[oa]|rinviat[oa]|respint[oa]|'
    || 'ritirat[oa])( by .*)?'
);

-- Each of its words tells of an outage that is over or under way, or says no to "Cancelled?".
create or replace temp macro is_usual_status(status) as
regexp_full_match(
    status_words(status) || ' ',
    '(((re ?)?(restor|resolv|clos|complet|finish|energi[sz]|repair|assess|assign|dispatch|'
    || 'investigat|arriv|confirm|verif|archiv|retabli|termin|resolu|clotur|resuelt|restablec|'
    || 'restabelec|cerrad|finaliz|conclu|encerrad|risolt|ripristinat|chius)[a-z]*|ended|done|'
    || 'cleared|fixed|final|actual|estimated|past|historical|inactive|behoben|beendet|erledigt|'
    || 'abgeschlossen|geschlossen|power|supply|service|outage|crews?|work|working|field|fully|'
    || 'partial(ly)?|awaiting|waiting|pending|unassigned|under|in|on|en|for|progress|route|enroute|'
    || 'site|onsite|out|current|unplanned|forced|n|no|false|f|0|non|nein|nao) )+'
);
