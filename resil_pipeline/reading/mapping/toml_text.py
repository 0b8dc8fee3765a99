"""Writing what was found as a commented resil.toml, or adding it to the user's own."""

import json
import shlex
import tomllib
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from resil_pipeline.home.fields import with_rivals
from resil_pipeline.home.section import Expression
from resil_pipeline.home.settings import CrewStages
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.scoring import Line

_RECORDS = {
    "day_first": (True, "true if 03/04 is 3 April, false if it is March 4"),
    "decimal_mark": (",", "where 1.234 could be read in two ways"),
    "same_name": ("accumulate", "keep the history of a file that keeps one name"),
    "repeated_ids": ("latest", 'for rows of one id: "latest", "continued" or "steps"'),
    "cancelled_statuses": (["Void"], "nobody lost power, besides the usual words"),
    "counted_statuses": (["Billed"], "these count, and need no warning"),
    "open_statuses": (["Open"], "still out, so that the end is only an estimate"),
    "restored_statuses": (["Restored"], "for polls that go on listing an outage that is over"),
    "changes_only": (False, "false if every export lists all that is still out"),
    "exclude_causes": (["Planned"], "outages with these causes do not count"),
    "where": ("Kind <> 'Test'", "only these rows count: see docs/recipes.md"),
}
"""An example of each setting, and what to say of it."""


@dataclass
class Findings:
    general: Proposal
    others: dict[str, Proposal]
    """By the pattern of their files."""
    records: dict[str, object] = field(default_factory=dict)
    """Settings for [records], with the user's own."""
    crew_stages: dict[str, list[str]] = field(default_factory=dict)
    events: dict[str, float] = field(default_factory=dict)
    given_sources: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each of those patterns, what the user's own [[sources]] say of its files."""

    @property
    def every(self) -> list[Proposal]:
        return [self.general, *self.others.values()]


def toml_line(line: Line) -> str:
    return f"{line.field} = {toml_value(line.headers) if line.headers else 'true'}"


def _remarked(line: Line) -> str:
    return toml_line(line) + ("" if line.headers else "  # each file or version is of one time")


def toml_value(headers: tuple[str | Expression, ...]) -> str:
    if not isinstance(only := headers[0], Expression):
        return _value(list(headers) if headers[1:] else only)
    # Between single quotes, the SQL's own quotes and backslashes stay as they are.
    quotes = "'''" if "'" in only.sql else "'"
    is_plain = only.sql.isprintable() and "'''" not in only.sql and not only.sql.endswith("'")
    return f"{{ sql = {quotes + only.sql + quotes if is_plain else _value(only.sql)} }}"


def set_flag(word: str) -> str:
    """An answer, to paste into a command."""
    return f"--set {shlex.quote(word)}"


def _value(value: object) -> str:
    # A JSON string is a TOML string, but for the one control code that JSON leaves alone.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def column_lines(proposal: Proposal) -> list[str]:
    lines = [_remarked(line) for line in proposal.chosen]
    for name, candidates in proposal.questions.items():
        lines.append(f"# Choose the {name}: take the # off one of these lines.")
        lines += [f"# {_remarked(line)}" for line in candidates]
    mapped = {header for line in proposal.chosen for header in line.headers}
    if left := [header for header in proposal.estimates if header not in mapped]:
        lines.append(f"# Left out, since an estimate is no end: {_value(left)[1:-1]}")
    if proposal.suggestions:
        lines.append("# If you want them:")
        lines += [f"# {toml_line(line)}" for line in proposal.suggestions]
    return lines


def toml_text(found: Findings, given: str = "") -> str:
    """`given` is the user's resil.toml, whose settings and comments all stay."""
    text = _new_text(found)
    return _added_to(given, tomllib.loads(text), found) if given.strip() else text


def _new_text(found: Findings) -> str:
    def record(key: str) -> str:
        example, remark = _RECORDS.get(key, (None, "as you answered"))
        line = f"{key} = {_value(found.records.get(key, example))}  # {remark}"
        return line if key in found.records else f"# {line}"

    lines = [
        "# How resil reads your files. docs/configuration.md describes every setting.",
        "",
        "# The zone of times that state none. Without it, a clock change is an hour of error.",
        '# timezone = "America/New_York"',
        "",
        "[columns]  # our field = your header",
        *column_lines(found.general),
        "",
        "[dimensions]  # our name = your header: SAIDI is split by each",
        *(
            [f"{name} = {_value(h)}" for name, h in _dimensions(found).items()]
            or ['# town = "Town"']
        ),
        "",
        "[records]",
        *map(record, _RECORDS | found.records),
        "",
        "[events]  # for where something is always out, which chains weeks into one event",
        *([f"{key} = {value:g}" for key, value in found.events.items()] or ["# cap_hours = 3"]),
        "",
        "[customers_served]  # for SAIDI and SAIFI",
        '# "system" = 30000',
    ]
    if any(proposal.has("crew") for proposal in found.every):
        lines += ["", "[crew_stages]  # the values of crew at each stage; any other is no crew yet"]
        lines += [
            f"{stage} = {_value(found.crew_stages.get(stage, []))}"
            for stage in CrewStages.model_fields
        ]
    if any(proposal.has("territory") and not proposal.has("time") for proposal in found.every):
        lines += ["", "[pools]  # figures for several territories as one", '# "All" = ["*"]']
    if steps := [proposal.step for proposal in found.every if proposal.has("time")]:
        is_set = all(step.is_needed and step.minutes == steps[0].minutes for step in steps)
        omits_zeros = is_set and all(step.lists_all for step in steps)
        lines += [
            "",
            "[snapshots]",
            "# With step_min, time with no reading is 0 out. Without, the last reading holds.",
            f"{'' if is_set else '# '}step_min = {steps[0].minutes or 15:g}",
            f"{'' if omits_zeros else '# '}omits_zeros = true  # a snapshot lists all that is out",
            "dropout_min = 60  # a dip to almost nothing that is this short is the feed's fault",
            "# min_customers = 30  # smaller readings count as 0",
        ]
    for files, proposal in found.others.items():
        lines += ["", "[[sources]]", f"files = {_value(files)}", "[sources.columns]"]
        lines += column_lines(proposal)
    return "\n".join(lines) + "\n"


def _dimensions(found: Findings) -> dict[str, str]:
    return {n: header for each in reversed(found.every) for n, header in each.dimensions.items()}


def _added_to(given: str, new: dict[str, Any], found: Findings) -> str:
    document = tomlkit.parse(given if given.endswith("\n") else f"{given}\n")
    own = tomllib.loads(given)
    taken = with_rivals(*own.get("columns", ()))
    new["columns"] = {key: value for key, value in new["columns"].items() if key not in taken}
    if sources := new.pop("sources", None):
        # Only the first source that matches a file applies, so ours repeat what the user's say.
        merged = [found.given_sources.get(source["files"], {}) | source for source in sources]
        document["sources"] = merged + own.get("sources", [])
    if "crew_stages" in own:
        new.pop("crew_stages", None)
    for section, settings in new.items():
        for key, value in settings.items():
            document.setdefault(section, tomlkit.table()).setdefault(key, value)
    if cancelled := found.records.get("cancelled_statuses"):
        document["records"]["cancelled_statuses"] = cancelled  # The user's own are among them.
    return tomlkit.dumps(document)
