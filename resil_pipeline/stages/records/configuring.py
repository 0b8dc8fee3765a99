"""Finding a home's columns in its first files, and writing them to resil.toml."""

import re
import tempfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from resil_pipeline.engine.database import Database, connect
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.settings import Config, Source
from resil_pipeline.home.settings_file import parse_config, settings_text
from resil_pipeline.reading.mapping.answers import Answer, with_answers
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.propose import (
    Context,
    NearMiss,
    NothingListed,
    propose,
    propose_for,
)
from resil_pipeline.reading.mapping.scoring import Line
from resil_pipeline.reading.mapping.toml_text import Findings, toml_text
from resil_pipeline.reading.poll_time import split_name
from resil_pipeline.reading.sheet import NoTable, OpenSetting, Unreadable
from resil_pipeline.stages.records.learning import learn
from resil_pipeline.stages.records.questions import (
    Question,
    about_files,
    about_lone_polls,
    about_setting,
    about_statuses,
    refuse_unknown_headers,
)
from resil_pipeline.stages.records.totals import Totals, add_up
from resil_pipeline.stages.records.trial import Trial, try_reading

_NEIGHBOURS = 8
_PREVIEW_BYTES = 30_000_000


@dataclass
class Configured:
    proposals: dict[str, Proposal]
    """By the name of the first file of each kind."""
    questions: list[str] = field(default_factory=list)
    """What the user must settle before a run."""
    to_ask: list[Question] = field(default_factory=list)
    """With `may_ask`, what to ask before configuring again."""
    warnings: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    """The files that could not be read, each with its fault. A run tells of them itself."""
    trial: Trial = field(default_factory=Trial)
    is_written: bool = False

    @property
    def totals(self) -> Totals:
        return self.trial.totals

    def stop_if_in_doubt(self) -> None:
        if self.questions:
            raise Refusal(f"{' '.join(self.questions)} Then run again.")


def configure(
    home: Home,
    files: dict[str, Path],
    *,
    anew: bool = False,
    answers: Sequence[Answer] = (),
    may_ask: bool = False,
) -> Configured:
    """Add what the files show to resil.toml, whose own settings stand unless it is made `anew`.

    With `may_ask`, nothing is written while there is a question.
    """
    own_text = "" if anew else settings_text(home.config_file)
    parse_config(own_text, home.config_file, is_unfinished=True)
    answered = with_answers(own_text, answers)
    given = parse_config(answered, home.config_file, is_unfinished=True)
    own_text = answered if own_text.strip() else ""
    with (
        tempfile.TemporaryDirectory() as spare,
        connect(memory_limit="2GB", temp_directory=str(Path(spare, "spill"))) as database,
    ):
        proposals, faults = _propose(files, given, answers, database, Path(spare))
        firsts = {each: name for name, each in reversed(proposals.items())}
        done = Configured({name: proposals[name] for name in reversed(firsts.values())})
        refuse_unknown_headers(answers, proposals, faults)
        attempt = _Attempt(home, given, own_text, database, Path(spare, "trial"))
        questions = about_files(done.proposals, faults, partial(attempt.preview, files))
        if may_ask and (first := next(questions, None)):
            return Configured({}, to_ask=[first])
        if not proposals and "start" in given.columns.headers() and not answers:
            return Configured({})  # The run judges the files by what the user has mapped.
        if faults and not proposals and all(isinstance(f, NothingListed) for f in faults.values()):
            wait = "Run again once a poll lists an outage, or map the columns in resil.toml."
            return Configured({}, [f"{name} {fault} {wait}" for name, fault in faults.items()][:1])
        _refuse_if_none_is_read(files, faults)
        found, asked = attempt.findings(proposals), list(questions)
        done.questions = [question.message for question in asked if question.is_needed]
        done.warnings = [question.message for question in asked if not question.is_needed]
        # Settings of the user's own stay as they are until the times are beyond doubt.
        done.is_written = not (done.questions and own_text)
        if not done.questions:
            done.trial = trial = attempt.read(found, {name: files[name] for name in proposals})
            _refuse_if_none_is_read(files, faults := trial.faults | faults)
            done.questions += about_lone_polls(done.proposals, trial, given)
            # A setting is for all files, and so is asked about once.
            once = {q.setting: (name, q) for name, q in reversed(trial.open_settings.items())}
            open_settings = [about_setting(*each) for each in once.values()]
            done.questions += [question.message for question in open_settings]
            asked = [question for question in open_settings[:1] if question.options]
            if may_ask and (asked := asked or list(about_statuses(trial.unknown_statuses))):
                return Configured({}, to_ask=asked)
    done.warnings += done.trial.warnings
    done.warnings += [f"{n} {r}" for n, each in done.proposals.items() for r in each.remarks]
    done.passed_over = [f"{name} {fault}" for name, fault in faults.items()]
    if done.is_written:
        with replacing(home.config_file) as draft:
            draft.write_text(toml_text(found, own_text), encoding="utf-8")
    return done


def _propose(
    files: dict[str, Path],
    given: Config,
    answers: Sequence[Answer],
    database: Database,
    spare: Path,
) -> tuple[dict[str, Proposal], dict[str, Unreadable]]:
    """A proposal for each file that can be read. Files of one kind share one."""
    proposals: dict[str, Proposal] = {}
    kinds: list[Proposal] = []
    faults: dict[str, Unreadable] = {}
    feeds = _by_feed(files)
    fetched = {fetch.name for fetch in given.fetch if fetch.url}
    missed: dict[str, NearMiss] = {}
    own = [Line(*each) for each in given.columns.headers().items()]
    # The largest file has the most evidence.
    for name, path in sorted(files.items(), key=lambda file: -file[1].stat().st_size):
        feed = _feed(name)
        if feed in missed:
            faults[name] = missed[feed]
            continue
        told = own + [a.line for a in answers if a.line and _feed(a.file_name or name) == feed]
        first = max(bisect_left(feeds[feed], name) - _NEIGHBOURS // 2, 0)
        near = {n: files[n] for n in feeds[feed][first : first + _NEIGHBOURS] if n != name}
        # A proposal goes on reading its file's unpacked copy, which the next must not replace.
        (folder := spare / str(len(kinds) + len(faults))).mkdir(exist_ok=True)
        context = Context(told, near, name in fetched)
        try:
            proposal = propose(path, name, given.reading(name), kinds, database, folder, context)
        except Unreadable as fault:
            faults[name] = fault
            if isinstance(fault, NearMiss) and not kinds and split_name(name, None)[1]:
                missed[feed] = fault
            continue
        proposals[name] = proposal
        kinds += [] if proposal in kinds else [proposal]
    return proposals, faults


def _feed(name: str) -> str:
    """Files whose names differ only in their numbers are asked about once."""
    return re.sub(r"\d[-\d_T:.]*\d|\d", "*", name)


def _by_feed(names: Iterable[str]) -> dict[str, list[str]]:
    feeds = defaultdict(list)
    for name in sorted(names):
        feeds[_feed(name)].append(name)
    return feeds


@dataclass(frozen=True)
class _Attempt:
    """Tries proposals on the files, on top of what the user has set."""

    home: Home
    given: Config
    own_text: str
    database: Database
    spare: Path

    def findings(self, proposals: dict[str, Proposal]) -> Findings:
        """The first proposal gives [columns], and the files of any other get [[sources]]."""
        found = Findings(next(iter(proposals.values())), {})
        for pattern, names in _by_feed(proposals).items():
            own = [name for name in names if proposals[name] is not found.general]
            # Files that differ only in their numbers share a source with those to come.
            matched = list(filter(Source(files=pattern).matches, proposals)) if own[1:] else []
            is_series = sorted(matched) == own and len({proposals[name] for name in own}) == 1
            for files, name in [(pattern, own[0])] if is_series else zip(own, own, strict=True):
                found.others[files] = proposals[name]
                if source := self.given.source_of(name):
                    found.given_sources[files] = source.model_dump(mode="json", exclude_unset=True)
        if any(each.has("polled") or Line("time", ()) in each.chosen for each in found.every):
            found.records["same_name"] = "accumulate"
        found.records |= self.given.records.model_dump(mode="json", exclude_unset=True)
        return found

    def _config(self, found: Findings) -> Config:
        text = toml_text(found, self.own_text)
        return parse_config(text, self.home.config_file, is_unfinished=True)

    def read(self, found: Findings, files: dict[str, Path]) -> Trial:
        """A second time without the id, if that turns out to number the rows of each poll."""
        self.spare.mkdir(exist_ok=True)
        trial = try_reading(files, self._config(found), self.database, self.spare)
        for proposal in found.every if trial.polls["are_ids_row_numbers"] else ():
            line, has_start = proposal.line("id"), proposal.has("start")
            if line and line not in proposal.told and proposal.has("polled") and has_start:
                proposal.withdraw("id")
                proposal.remarks.append(
                    f"has ids in {listed(line.named)} that pass from one outage to another. They "
                    "are not read, so an outage is known by its start and place."
                )
                return self.read(found, files)
        learn(trial, self.given, found, self.database)
        self.database.settings = self._config(found).model_dump(mode="json")
        trial.statuses = self.database.rows("records/configuring/trial_statuses")
        if not trial.open_settings:
            trial.totals = add_up(self.database, self.given.timezone)
        return trial

    def preview(self, files: dict[str, Path], name: str, proposal: Proposal, line: Line) -> str:
        """The totals of a file's feed with this answer. Nothing if it is too large to try, or
        another answer is needed as well."""
        feed = {n: files[n] for n in _by_feed(files)[_feed(name)]}
        others = [asked for asked, lines in proposal.questions.items() if line not in lines]
        is_large = sum(path.stat().st_size for path in feed.values()) > _PREVIEW_BYTES
        if is_large or any(map(proposal.needs, others)):
            return ""
        ended = out_now = ""
        with suppress(Unreadable, Refusal):
            answered = propose_for(proposal.sample, [*proposal.told, line])
            if not any(map(answered.needs, answered.questions)):
                ended, out_now = self.read(self.findings({name: answered}), feed).totals
        out_now = out_now.partition(", as of")[0]
        return f"{ended or 'nothing ended'}; out now {out_now}" if out_now else ended


def _refuse_if_none_is_read(files: dict[str, Path], faults: dict[str, Unreadable]) -> None:
    if len(faults) == len(files):
        name = min(faults, key=lambda name: isinstance(faults[name], NoTable))
        fault = faults[name]
        raise Refusal(
            about_setting(name, fault).message
            if isinstance(fault, OpenSetting)
            else f"{name} {fault}"
        )
