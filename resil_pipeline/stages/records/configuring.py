"""Finding a home's columns in its first files, and writing them to resil.toml."""

import re
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from resil_pipeline.engine.database import Database, connect
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.home.fields import END_FIELDS
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.settings import Config, Source
from resil_pipeline.home.settings_file import parse_config, settings_text
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.propose import propose
from resil_pipeline.reading.mapping.toml_text import Findings, toml_line, toml_text
from resil_pipeline.reading.sheet import NoTable, Unreadable
from resil_pipeline.stages.records.trial import Trial, try_reading

_ANSWERS = {"start": {"start"}, "end": {*END_FIELDS, "polled"}, "customers": {"customers"}}
_RULES = {
    "continued": "Rows of one id follow on from each other, and count as one outage",
    "latest": "Rows of one id tell of one outage, and only the latest counts",
}


@dataclass
class Configured:
    proposals: dict[str, Proposal]
    """By the name of the first file of each kind."""
    questions: list[str] = field(default_factory=list)
    """What the user must settle before a run."""
    warnings: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    """The files that could not be read, each with its fault. A run tells of them itself."""
    day_first: bool | None = None
    why_event_rule: str | None = None
    rows: list[dict[str, Any]] = field(default_factory=list)
    """The first few, as they are read."""
    is_written: bool = False

    def stop_if_in_doubt(self) -> None:
        if self.questions:
            raise Refusal(f"{' '.join(self.questions)} Then run again.")


def configure(home: Home, files: dict[str, Path], *, anew: bool = False) -> Configured:
    """Add what the files show to resil.toml, whose own settings stand unless it is made `anew`."""
    own_text = "" if anew else settings_text(home.config_file)
    given = parse_config(own_text, home.config_file, is_unfinished=True)
    with (
        tempfile.TemporaryDirectory() as spare,
        connect(memory_limit="2GB", temp_directory=str(Path(spare, "spill"))) as database,
    ):
        proposals, faults = _propose(files, given, database, Path(spare))
        if not proposals and "start" in given.columns.headers():
            return Configured({})  # The run judges the files by what the user has mapped.
        _refuse_if_none_is_read(files, faults)
        found = _findings(proposals, given)
        firsts = {id(each): name for name, each in reversed(proposals.items())}
        done = Configured({name: proposals[name] for name in reversed(firsts.values())})
        done.questions = _questions(done.proposals, home)
        # Settings of the user's own stay as they are until the times are beyond doubt.
        done.is_written = not (done.questions and own_text.strip())
        if not done.questions:
            config = parse_config(toml_text(found, own_text), home.config_file, is_unfinished=True)
            trial = try_reading({n: files[n] for n in proposals}, config, database, Path(spare))
            _refuse_if_none_is_read(files, faults := trial.faults | faults)
            _learn(trial, given, found, done)
    done.warnings += [f"{n} {r}" for n, each in done.proposals.items() for r in each.remarks]
    done.passed_over = [f"{name} {fault}" for name, fault in faults.items()]
    if done.is_written:
        with replacing(home.config_file) as draft:
            draft.write_text(toml_text(found, own_text), encoding="utf-8")
    return done


def _propose(
    files: dict[str, Path], given: Config, database: Database, spare: Path
) -> tuple[dict[str, Proposal], dict[str, Unreadable]]:
    """A proposal for each file that can be read. Files of one kind share one."""
    proposals: dict[str, Proposal] = {}
    kinds: dict[int, Proposal] = {}
    faults = {}
    answered = given.columns.headers().keys()
    # The largest file has the most evidence.
    for name, path in sorted(files.items(), key=lambda file: -file[1].stat().st_size):
        try:
            proposal = propose(path, name, given.reading(name), kinds.values(), database, spare)
        except Unreadable as fault:
            faults[name] = fault
            continue
        if not kinds:
            for asked in [asked for asked in _ANSWERS if _ANSWERS[asked] & answered]:
                proposal.questions.pop(asked, None)
            proposal.remarks = [] if "customers" in answered else proposal.remarks
        proposals[name] = kinds[id(proposal)] = proposal
    return proposals, faults


def _refuse_if_none_is_read(files: dict[str, Path], faults: dict[str, Unreadable]) -> None:
    if len(faults) == len(files):
        name = min(faults, key=lambda name: isinstance(faults[name], NoTable))
        raise Refusal(f"{name} {faults[name]}")


def _findings(proposals: dict[str, Proposal], given: Config) -> Findings:
    found = Findings(next(iter(proposals.values())), {})
    by_pattern = defaultdict(list)
    for name in proposals:
        by_pattern[re.sub(r"\d[-\d_T:.]*\d|\d", "*", name)].append(name)
    for pattern, names in by_pattern.items():
        own = [name for name in names if proposals[name] is not found.general]
        # Files that differ only in their numbers, as polls do, share a source with those to come.
        matched = list(filter(Source(files=pattern).matches, proposals)) if own[1:] else []
        is_series = matched == own and len({id(proposals[name]) for name in own}) == 1
        for files, name in {pattern: own[0]}.items() if is_series else zip(own, own, strict=True):
            found.others[files] = proposals[name]
            if source := given.source_of(name):
                found.given_sources[files] = source.model_dump(mode="json", exclude_unset=True)
    if any(each.has("polled") for each in found.every):
        found.records["same_name"] = "accumulate"
    if statuses := sorted({status for each in found.every for status in each.cancelled_statuses}):
        found.records["cancelled_statuses"] = statuses
    return found


def _questions(proposals: dict[str, Proposal], home: Home) -> list[str]:
    return [
        f"The {field} in {name} is in doubt: choose under [columns] in {home.config_file} "
        f"among {'; '.join(map(toml_line, candidates))}."
        for name, proposal in proposals.items()
        for field, candidates in proposal.questions.items()
        if field in ("start", "end")
    ]


def _learn(trial: Trial, given: Config, found: Findings, done: Configured) -> None:
    """Settle what only the whole files can show."""
    done.rows, done.day_first = trial.rows, trial.day_first
    done.questions += trial.questions[:3]
    found.events, done.why_event_rule = trial.event_rule, trial.why_event_rule
    if trial.day_first is not None:
        found.records["day_first"] = trial.day_first
    if trial.open_statuses and given.records.open_statuses is None:
        found.records["open_statuses"] = trial.open_statuses
        done.warnings.append(
            f"Rows with the status {listed(trial.open_statuses)} are taken as still out, and their "
            "ends as estimates (open_statuses in resil.toml)."
        )
    rule: str | None = given.records.repeated_ids
    if "repeated_ids" not in given.records.model_fields_set and (
        rule := _rule_for_repeats(trial.repeats, found.every)
    ):
        found.records["repeated_ids"] = rule
        done.warnings.append(f'{_RULES[rule]} (repeated_ids = "{rule}" in resil.toml).')
    is_only_polls = all(each.has("polled") for each in found.every) and not given.columns.headers()
    for name, proposal in done.proposals.items():
        if rule != "latest":
            proposal.withdraw("updated")
        if proposal.has_revisions and not rule:
            proposal.remarks.append(
                "has revisions, which all count until you map id and updated and set "
                'repeated_ids = "latest".'
            )
        if proposal.doubtful_id and not rule:
            proposal.withdraw("id")
        if is_only_polls and not trial.is_any_polled_twice and not trial.questions:
            ends = (
                f"only estimates ({listed(proposal.estimates)})"
                if proposal.estimates
                else "no ends"
            )
            done.questions.append(
                f"{name} has {ends}, and is taken for a poll of the outages that are out, but no "
                "outage is in two polls. Add more polls, or map the end in resil.toml."
            )


def _rule_for_repeats(counts: dict[str, int], proposals: list[Proposal]) -> str | None:
    """Only a rule that explains nearly every repeat: "latest" would drop the others' outages."""
    repeats = counts["repeat_count"]
    has_revisions = any(each.has_revisions and each.has("updated") for each in proposals)
    if has_revisions and counts["revised_count"] >= repeats / 2:
        return "latest"
    if not repeats:
        return None
    if counts["continued_count"] > 0.5 * repeats:
        return "continued"
    if any(each.has_steps for each in proposals):
        return None
    is_revised = counts["revised_count"] >= 0.9 * repeats
    return "latest" if is_revised or counts["same_count"] == repeats else None
