"""The settings that only a trial of the whole files can show."""

from resil_pipeline.errors import listed
from resil_pipeline.home.settings import Config
from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.joins import remark_on_joins
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.toml_text import Findings
from resil_pipeline.reading.mapping.traits import is_revision
from resil_pipeline.stages.records.statuses import settle_statuses
from resil_pipeline.stages.records.trial import Trial

_RULES = {
    "continued": "Rows of one id follow on from each other, and count as one outage",
    "latest": "Rows of one id tell of one outage, and only the latest counts",
}


def learn(trial: Trial, given: Config, found: Findings) -> list[str]:
    """Add them to the findings, unless the user has set them. Gives what to warn of."""
    warnings = []
    found.events = trial.event_rule
    trial.crew_stages = {} if given.crew_stages.model_fields_set else trial.crew_stages
    found.crew_stages = trial.crew_stages
    if trial.day_first is not None:
        found.records["day_first"] = trial.day_first
    if trial.open_statuses and given.records.open_statuses is None:
        found.records["open_statuses"] = trial.open_statuses
        warnings.append(
            f"Rows with the status {listed(trial.open_statuses)} are taken as still out, and their "
            "ends as estimates (open_statuses in resil.toml)."
        )
    trial.statuses = settle_statuses(trial.statuses, given.records, found)
    rule: str | None = given.records.repeated_ids
    is_set = "repeated_ids" in given.records.model_fields_set
    if not is_set and (rule := _rule_for_repeats(trial.repeats, found.every)):
        found.records["repeated_ids"] = rule
        warnings.append(f'{_RULES[rule]} (repeated_ids = "{rule}" in resil.toml).')
    for proposal in dict.fromkeys(found.every):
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
    return warnings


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
