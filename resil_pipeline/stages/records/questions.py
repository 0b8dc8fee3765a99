"""What a first reading must ask, each choice as the word that --set takes."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.home.settings import Config
from resil_pipeline.reading.headings import header_key
from resil_pipeline.reading.mapping.answers import Answer, as_word
from resil_pipeline.reading.mapping.proposal import MEANINGS, Proposal
from resil_pipeline.reading.mapping.propose import NearMiss
from resil_pipeline.reading.mapping.scoring import Line
from resil_pipeline.reading.mapping.toml_text import set_flag, toml_line
from resil_pipeline.reading.sheet import OpenSetting, Unreadable
from resil_pipeline.stages.records.trial import Trial

_SETTINGS = {
    "day_first": {"true": "03/04 is 3 April", "false": "03/04 is March 4"},
    "decimal_mark": {".": "1,234 is over a thousand", ",": "1.234 is over a thousand"},
}

_MOST_TRIED = 4

Preview = Callable[[str, Proposal, Line], str]
"""The totals that one answer would give to the feed of a file."""


@dataclass(frozen=True)
class Option:
    word: str
    label: str
    sample: str
    totals: str = ""
    """What this answer would make of them."""


@dataclass(frozen=True)
class Question:
    text: str
    """For a terminal, above the options."""
    message: str
    """For where nobody can be asked: the same, with the ways to answer."""
    options: list[Option]
    others: list[Option] = field(default_factory=list)
    """Less likely, and shown on request."""
    file_name: str | None = None
    is_needed: bool = True
    """Whether no run can go on without an answer."""


def about_files(
    proposals: dict[str, Proposal], faults: dict[str, Unreadable], preview: Preview
) -> Iterator[Question]:
    """Those about times come first. A file that is no table as it stands is asked about only if
    there is no other."""
    for name, fault in () if proposals else faults.items():
        if isinstance(fault, NearMiss):
            proposals = {name: fault.proposal}
            break
        if isinstance(fault, OpenSetting):
            yield about_setting(name, fault)
            return
    for name, proposal in proposals.items():
        for asked in sorted(proposal.questions, key=lambda asked: not proposal.needs(asked)):
            yield _about_field(name, asked, proposal, preview)


def _about_field(name: str, asked: str, proposal: Proposal, preview: Preview) -> Question:
    def option(line: Line, totals: str = "") -> Option:
        samples = [", ".join(cell[:25] for cell in c.labels[:3]) for c in proposal.columns(line)]
        meaning = MEANINGS.get(line.field) if asked == "end" else None
        told = filter(None, [meaning, " | ".join(samples[:3])])
        return Option(as_word(line), toml_line(line), ": ".join(told), totals)

    lines, is_needed = proposal.questions[asked], proposal.needs(asked)
    tried = [] if asked == "estimate" else lines[:_MOST_TRIED]
    options = [
        option(line, preview(name, proposal, line) if line in tried else "") for line in lines
    ]
    command = "resil init" if is_needed else "resil init --force"
    ways = (
        f"Choose under [columns] in resil.toml among {'; '.join(o.label for o in options)}, or "
        f"give `{command}` the answer, such as {set_flag(options[0].word)}."
    )
    ways += "".join(f" With {o.label} the totals are {o.totals}." for o in options if o.totals)
    text = f"The {asked} in {name} {'are' if asked.startswith('customers') else 'is'} in doubt."
    message = f"{text} {ways}"
    if not is_needed:
        named = listed(dict.fromkeys(header for line in lines for header in line.named))
        it = "them" if asked == "customers" else "it"
        message = f"{name} has no {asked} mapped, but {named} could be {it}. {ways}"
    if not is_needed or (asked == "start" and proposal.has("polled")):
        options.append(Option(f"{asked}=", "none of these", ""))
        message += f" If none is right, give {set_flag(f'{asked}=')}." * is_needed
    others = [option(line) for line in proposal.could_be(asked) if line not in lines]
    return Question(text, message, options, others, name, is_needed)


def about_setting(name: str, fault: OpenSetting) -> Question:
    choices = fault.choices or _SETTINGS.get(fault.setting, {})
    options = [
        Option(f"{fault.setting}={value}", f"{fault.setting} = {value}", sample)
        for value, sample in choices.items()
    ]
    flags = " or ".join(set_flag(option.word) for option in options)
    message = f"{name} {fault}" + (f" `resil init` also takes {flags}." if options else "")
    return Question(f"{name} {fault}", message, options)


def about_lone_polls(proposals: dict[str, Proposal], trial: Trial, given: Config) -> Iterator[str]:
    """Lists of new outages would pass for polls, but never have one outage twice."""
    told = {line.field for each in proposals.values() for line in each.told}
    is_said = told & {"start", "polled"} or any(fetch.url for fetch in given.fetch)
    is_open = not (is_said or trial.polls["is_any_polled_twice"] or trial.open_settings)
    for name, each in proposals.items() if is_open else ():
        if all(other.has("polled") for other in proposals.values()):
            ends = f"only estimates ({listed(each.estimates)})" if each.estimates else "no ends"
            yield (
                f"{name} has {ends}, and is taken for a poll of the outages that are out, but no "
                "outage is in two polls. Add more polls, or map the end in resil.toml."
            )


def about_statuses(unknown: dict[str, int]) -> Iterator[Question]:
    """Where many are unknown, the cells are free text, and the run's warning will do."""
    for status, count in unknown.items() if len(unknown) <= 10 else ():
        listing = json.dumps([status], ensure_ascii=False)
        options = [
            Option(f"counted_statuses={listing}", "yes", "they count as outages"),
            Option(f"cancelled_statuses={listing}", "no", "they are set aside"),
        ]
        text = f"Did the rows with the status {quoted(status)}, {count:,} in all, cut anybody off?"
        yield Question(text, text, options, is_needed=False)


def refuse_unknown_headers(
    answers: Sequence[Answer], proposals: dict[str, Proposal], faults: dict[str, Unreadable]
) -> None:
    near = [fault.proposal for fault in faults.values() if isinstance(fault, NearMiss)]
    every = [*proposals.values(), *near]
    known = sorted({header for each in every for header in each.sample.table.headings.names})
    keys = {key for each in every for key in each.sample.table.headings.columns}
    for answer in answers if every else ():
        for header in answer.line.named if answer.line else ():
            if header_key(header) not in keys:
                raise Refusal(
                    f"The answer for {answer.key} names {quoted(header)}, and no file has that "
                    f"column. The nearest are {listed(nearest(header, known))}."
                )
