"""Writing proposals as a commented resil.toml."""

import json

from resil_pipeline.reading.mapping.proposal import Line, Proposal


def toml_line(line: Line) -> str:
    value = line.headers[0] if len(line.headers) == 1 else list(line.headers)
    return f"{line.field} = {_value(value)}"


def _value(value: object) -> str:
    # A JSON string is a TOML string, but for the one control code that JSON leaves alone.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def column_lines(proposal: Proposal) -> list[str]:
    lines = [toml_line(line) for line in proposal.chosen]
    for name, candidates in proposal.questions.items():
        lines.append(f"# Choose the {name}: take the # off one of these lines.")
        lines += [f"# {toml_line(line)}" for line in candidates]
    if proposal.suggestions:
        lines.append("# If you want them:")
        lines += [f"# {toml_line(line)}" for line in proposal.suggestions]
    return lines


def toml_text(general: Proposal, others: dict[str, Proposal], day_first: bool | None) -> str:
    order = "# day_first = true" if day_first is None else f"day_first = {_value(day_first)}"
    lines = [
        "# How resil reads your files. docs/configuration.md describes every setting.",
        "",
        "# The zone of times that state none. Without it, a clock change is an hour of error.",
        '# timezone = "America/New_York"',
        "",
        "[columns]  # our field = your header",
        *column_lines(general),
        "",
        "[records]",
        f"{order}  # true if 03/04 is 3 April, false if it is March 4",
        '# decimal_mark = ","  # where 1.234 could be read in two ways',
        '# same_name = "accumulate"  # keep the history of a file that is exported under one name',
        '# exclude_causes = ["Planned"]',
        "",
        "[events]",
        "# cap_hours = 3  # if one long outage chains weeks into one event",
        "",
        "[customers_served]  # for SAIDI and SAIFI",
        '# "system" = 30000',
    ]
    every = [general, *others.values()]
    if feeds := [p for p in every if any(line.field == "time" for line in p.chosen)]:
        is_set = all(p.are_zeros_absent and p.step_min == feeds[0].step_min for p in feeds)
        lines += [
            "",
            "[snapshots]",
            "# With step_min, time with no reading is 0 out. Without, the last reading holds.",
            f"{'' if is_set else '# '}step_min = {feeds[0].step_min or 15:g}",
            "# min_customers = 30  # smaller readings count as 0",
        ]
    for name, proposal in others.items():
        lines += ["", "[[sources]]", f"files = {_value(name)}", "[sources.columns]"]
        lines += column_lines(proposal)
    return "\n".join(lines) + "\n"
