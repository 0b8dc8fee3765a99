"""The settings that only a trial of the whole files can show."""

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed
from resil_pipeline.home.settings import Config
from resil_pipeline.method.chaining import RULES, as_settings
from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.joins import remark_on_joins
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.toml_text import Findings
from resil_pipeline.reading.mapping.traits import is_revision
from resil_pipeline.stages.records.event_rule import choose_event_rule
from resil_pipeline.stages.records.trial import Trial

_RULES = {
    "continued": "Rows of one id follow on from each other, and count as one outage",
    "latest": "Rows of one id tell of one outage, and only the latest counts",
}
_OPEN_REPEATS = (
    "Rows with no end share their id and start with others, and each counts as still out. If they "
    'are changes of one outage, map id and updated, and set repeated_ids = "latest" in resil.toml.'
)
_SPLIT_OUTAGES = (
    "A poll has several rows for one id, with different counts, and only one of them counts. If "
    "they are parts of an outage, map territory to the column that tells them apart, or join that "
    'column to the id, as in id = { sql = \'"Id" || "Town"\' }.'
)
_WHY_CAP_POLLS = (
    f"Events form with {as_settings(RULES[1])}, under [events] in resil.toml. Every poll lists an "
    "outage, so by the paper's rule all would be one event."
)


def learn(trial: Trial, given: Config, found: Findings, database: Database) -> None:
    """Add them to the findings, unless the user has set them."""
    if not (given.events.cap_hours or given.events.within_km):
        found.events, trial.why_event_rule = choose_event_rule(database)
        if trial.polls["is_always_out"] and not found.events:
            found.events, trial.why_event_rule = RULES[1], _WHY_CAP_POLLS
    if not given.crew_stages.model_fields_set:
        crews = database.rows("records/configuring/trial_crews")
        trial.crew_stages = found.crew_stages = {row["stage"]: row["crews"] for row in crews}
    [shown] = database.rows("records/configuring/trial_status_lists")
    if cancelled := _cancelled(shown.pop("cancelled_statuses") or [], given, found):
        found.records["cancelled_statuses"] = cancelled
    for key, statuses in (item for each in found.every for item in each.status_lists.items()):
        shown[key] = sorted({*statuses, *(shown.get(key) or ())})
    opened = [row["status"] for row in database.rows("records/parts/open_statuses")]
    shown |= {"day_first": trial.day_first, "open_statuses": opened or None}
    [repeats] = database.rows("reading/repeats")
    shown["repeated_ids"] = _rule_for_repeats(repeats, found.every)
    new = {key: v for key, v in shown.items() if v is not None and key not in found.records}
    found.records |= new
    if "open_statuses" in new:
        trial.warnings.append(
            f"Rows with the status {listed(opened)} are taken as still out, and their ends as "
            "estimates (open_statuses in resil.toml)."
        )
    if rule := new.get("repeated_ids"):
        trial.warnings.append(f'{_RULES[rule]} (repeated_ids = "{rule}" in resil.toml).')
    if "repeated_ids" not in found.records and repeats["open_count"] > repeats["repeat_count"] / 2:
        trial.warnings.append(_OPEN_REPEATS)
    if trial.polls["has_split_outages"]:
        trial.warnings.append(_SPLIT_OUTAGES)
    for proposal in dict.fromkeys(found.every):
        _fit_to_rule(proposal, found.records.get("repeated_ids"))
        if trial.polls["leaves_out_zeros"] and proposal.step.minutes:
            proposal.step = proposal.step._replace(is_needed=True)


def _cancelled(called_off: list[str], given: Config, found: Findings) -> list[str]:
    """These add to the user's own, unless the user counts them."""
    own = given.records
    counted = {status.lower() for status in (*own.counted_statuses, *(own.open_statuses or ()))}
    called_off += [status for each in found.every for status in each.cancelled_statuses]
    return sorted({*own.cancelled_statuses, *(s for s in called_off if s.lower() not in counted)})


def _fit_to_rule(proposal: Proposal, rule: object) -> None:
    """Take back the lines that the rule for repeated ids does not use, and tell what counts."""
    if _has_revisions(proposal) and not rule:
        proposal.remarks.append(
            "has revisions, which all count until you map id and updated and set "
            'repeated_ids = "latest".'
        )
    if rule in (None, "separate") and (remark := remark_on_joins(proposal)):
        proposal.remarks.append(remark)
    if rule != "latest":
        proposal.withdraw("updated")
    if proposal.doubtful_id and not rule:
        proposal.withdraw("id")


def _has_revisions(proposal: Proposal) -> bool:
    columns = [] if proposal.has("polled", "time") else proposal.sample.having(is_revision)
    return any(column.labels[1:] for column in columns)


def _rule_for_repeats(counts: dict[str, int], proposals: list[Proposal]) -> str | None:
    """Only a rule that explains nearly every repeat: "latest" would drop the others' outages."""
    repeats = counts["repeat_count"]
    has_revisions = any(_has_revisions(each) and each.has("updated") for each in proposals)
    if has_revisions and counts["revised_count"] >= repeats / 2:
        return "latest"
    if counts["continued_count"] > repeats / 2:
        return "continued"
    has_steps = any(column.says(words.STEP) for each in proposals for column in each.sample.columns)
    is_explained = counts["revised_count"] >= 0.9 * repeats or counts["same_count"] == repeats
    return "latest" if repeats and is_explained and not has_steps else None
