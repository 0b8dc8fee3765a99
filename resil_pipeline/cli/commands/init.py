"""`resil init`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resil_pipeline.cli.terminal import HomeOption, say, say_table, tell, warn
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.home.folder import Home

if TYPE_CHECKING:
    from resil_pipeline.stages.records.configuring import Configured

_SHOWN = ("territory", "cause", "started_at", "restored_at", "customers", "load_mw")


def init(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="Files or folders.")],
    home: HomeOption = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite resil.toml.")] = False,
) -> None:
    """Look at files and write a commented resil.toml for them."""
    from resil_pipeline.home.inbox import gather

    place = Home.find(home)
    if place.config_file.exists() and not force:
        raise Refusal(f"{place.config_file} exists already. Edit it, or replace it with --force.")
    done = _configure(place, gather(files, place, warn), anew=True)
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
    _configure(home, files, anew=False).stop_if_in_doubt()


def _configure(home: Home, files: dict[str, Path], *, anew: bool) -> "Configured":
    from resil_pipeline.reading.mapping.toml_text import column_lines
    from resil_pipeline.stages.records.configuring import configure

    done = configure(home, files, anew=anew)
    for name, proposal in done.proposals.items():
        say(f"Columns of {name}:")
        for line in column_lines(proposal):
            say(f"  {line}")
        if proposal.dimensions:
            say(f"Its dimensions are {listed(proposal.dimensions.values())}.")
    for warning in done.warnings:
        warn(warning)
    if done.day_first is not None:
        say(f"Dates have the {'day' if done.day_first else 'month'} first.")
    _say_rows(done.rows)
    if done.why_event_rule:
        say(done.why_event_rule)
    if done.is_written:
        tell(f"Wrote {home.config_file}")
    return done


def _say_rows(rows: list[dict[str, Any]]) -> None:
    if rows:
        shown = [name for name in _SHOWN if any(row[name] is not None for row in rows)]
        say("The first rows read as:")
        table = [[_cell(row[name]) for name in shown] for row in rows]
        say_table([shown, *table], text_columns=len(set(shown) - {"customers", "load_mw"}))


def _cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value or "")[:40]
