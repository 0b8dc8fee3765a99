"""`resil init`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resil_pipeline.cli.asking import ask, can_ask
from resil_pipeline.cli.terminal import HomeOption, say, say_table, tell, warn
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.home.folder import Home
from resil_pipeline.wording import counted

if TYPE_CHECKING:
    from resil_pipeline.reading.mapping.answers import Answer
    from resil_pipeline.stages.records.configuring import Configured

_SHOWN = ("territory", "cause", "started_at", "restored_at", "customers", "load_mw")
_MOST_STATUSES = 20


def init(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="Files or folders.")],
    home: HomeOption = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite resil.toml.")] = False,
    answers: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=HEADER", help="Answer a question. May be repeated."),
    ] = None,
) -> None:
    """Look at files and write a commented resil.toml for them."""
    from resil_pipeline.home.inbox import gather
    from resil_pipeline.reading.mapping.answers import parse_answer

    place = Home.find(home)
    # Until a home has results, answers are added to what its resil.toml says.
    is_added = bool(answers) and not force and not place.published_file.exists()
    if place.config_file.exists() and not (force or is_added):
        raise Refusal(f"{place.config_file} exists already. Edit it, or replace it with --force.")
    given = [parse_answer(word) for word in answers or ()]
    done = _configure(place, gather(files, place, warn), given, anew=not is_added)
    if unknown := done.trial.unknown_statuses:
        warn(
            f"Rows with the status {listed(unknown)} count as outages. Under [records] in "
            "resil.toml, list each under cancelled_statuses or counted_statuses."
        )
    for fault in done.passed_over[:5]:
        warn(f"Passed over: {fault}")
    for question in done.questions:
        say(f"Before you run: {question}")
    if not done.questions:
        say("Check it, then add the files with `resil run FILE...`.")


def configure_or_stop(home: Home, files: dict[str, Path]) -> None:
    """For a `resil run` with no columns mapped: go on only if the times are beyond doubt."""
    if not files:
        lacked = "columns in its resil.toml" if home.config_file.exists() else "resil.toml"
        raise Refusal(
            f"{home.root} has no {lacked} and no files. Start with `resil run FILE`, try "
            "`resil demo`, or name another home with --home."
        )
    _configure(home, files, [], anew=False).stop_if_in_doubt()


def _configure(
    home: Home, files: dict[str, Path], answers: list["Answer"], *, anew: bool
) -> "Configured":
    from resil_pipeline.reading.mapping.toml_text import column_lines

    done = _ask_until_settled(home, files, answers, anew=anew)
    for name, proposal in done.proposals.items():
        say(f"Columns of {name}:")
        for line in column_lines(proposal):
            say(f"  {line}")
        if proposal.dimensions:
            say(f"Its dimensions are {listed(proposal.dimensions.values())}.")
        if unread := done.trial.unread.get(name):
            say(f"Not read: {listed(unread, 40)}.")
    for warning in done.warnings:
        warn(warning)
    if done.trial.day_first is not None:
        say(f"Dates have the {'day' if done.trial.day_first else 'month'} first.")
    _say_rows(done.trial.rows)
    _say_statuses(done.trial.statuses)
    if done.trial.crew_stages:
        stages = (
            f"{stage} is {listed(values)}" for stage, values in done.trial.crew_stages.items()
        )
        say(f"Of the crews' stages, {'; '.join(stages)}.")
    if done.trial.why_event_rule:
        say(done.trial.why_event_rule)
    if ended := done.totals.ended:
        say(f"Before repeated and implausible rows are set aside, the totals are {ended}.")
    if done.totals.out_now:
        say(f"Out now: {done.totals.out_now}.")
    if done.is_written:
        tell(f"Wrote {home.config_file}")
    return done


def _ask_until_settled(
    home: Home, files: dict[str, Path], answers: list["Answer"], *, anew: bool
) -> "Configured":
    from resil_pipeline.reading.mapping.answers import parse_answer
    from resil_pipeline.stages.records.configuring import configure

    done = configure(home, files, anew=anew, answers=answers, may_ask=can_ask())
    while done.to_ask:
        words = [(question, ask(question)) for question in done.to_ask]
        try:
            more = [*answers, *(parse_answer(word, each.file_name) for each, word in words)]
            done, answers = configure(home, files, anew=anew, answers=more, may_ask=True), more
        except Refusal as refusal:
            if all(word in (option.word for option in each.options) for each, word in words):
                raise
            tell(str(refusal))  # A slip in what was typed, so the question is asked again.
    return done


def _say_statuses(rows: list[dict[str, Any]]) -> None:
    if any(row["status"] for row in rows):
        say("The statuses are:")
        table = [
            (_cell(row["status"]) or "(none)", row["fate"], counted(row["row_count"], "row"))
            for row in rows[:_MOST_STATUSES]
        ]
        say_table(table, text_columns=2)
        if rows[_MOST_STATUSES:]:
            say(f"  and {len(rows) - _MOST_STATUSES:,} more")


def _say_rows(rows: list[dict[str, Any]]) -> None:
    if rows:
        shown = [name for name in _SHOWN if any(row[name] is not None for row in rows)]
        say("The first rows read as:")
        table = [[_cell(row[name]) for name in shown] for row in rows]
        say_table([shown, *table], text_columns=len(set(shown) - {"customers", "load_mw"}))


def _cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value or "")[:40]
