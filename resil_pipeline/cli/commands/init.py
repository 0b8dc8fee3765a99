"""`resil init`."""

import tempfile
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resil_pipeline.cli.terminal import HomeOption, say, say_table, tell, warn
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home, replacing

if TYPE_CHECKING:
    from resil_pipeline.engine.database import Database
    from resil_pipeline.reading.mapping.proposal import Proposal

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
    if questions := _configure(place, gather(files, place, warn)):
        for question in questions:
            say(f"Before you run: {question}")
    else:
        say("Check it, then add the files with `resil run FILE...`.")


def configure_or_stop(home: Home, files: dict[str, Path]) -> None:
    """For a first `resil run`: go on only if the times are beyond doubt."""
    if not files:
        raise Refusal(
            f"{home.root} has no resil.toml and no files. Start with `resil run FILE`, try "
            "`resil demo`, or name another home with --home."
        )
    if questions := _configure(home, files):
        raise Refusal(f"{' '.join(questions)} Then run again.")


def _configure(home: Home, files: dict[str, Path]) -> list[str]:
    """Write resil.toml. Gives what the user must settle before a run."""
    from resil_pipeline.engine.database import connect
    from resil_pipeline.home.settings import Config
    from resil_pipeline.reading.mapping.toml_text import column_lines, toml_line, toml_text
    from resil_pipeline.stages.records.trial import Trial, try_reading

    with (
        tempfile.TemporaryDirectory() as spare,
        connect(memory_limit="2GB", temp_directory=str(Path(spare, "spill"))) as database,
    ):
        proposals = _propose(files, database, Path(spare))
        general = next(iter(proposals.values()))
        others = {name: each for name, each in proposals.items() if each is not general}
        questions = [
            f"The {field} in {name} is in doubt: choose under [columns] in {home.config_file} "
            f"among {'; '.join(map(toml_line, candidates))}."
            for name, proposal in proposals.items()
            for field, candidates in proposal.questions.items()
            if field in ("start", "end")
        ]
        trial = Trial()
        if not questions:
            config = Config.model_validate(tomllib.loads(toml_text(general, others, None)))
            trial = try_reading(files, config, database, Path(spare))
    with replacing(home.config_file) as draft:
        draft.write_text(toml_text(general, others, trial.day_first), encoding="utf-8")
    for name, proposal in proposals.items():
        say(f"Columns of {name}:")
        for line in column_lines(proposal):
            say(f"  {line}")
        if "customers" in proposal.questions:
            warn(f"It is not clear which column of {name} has the customers. Choose in resil.toml.")
    if trial.day_first is not None:
        say(f"Dates have the {'day' if trial.day_first else 'month'} first.")
    _say_rows(trial.rows)
    tell(f"Wrote {home.config_file}")
    return questions + trial.questions[:3]


def _propose(files: dict[str, Path], database: "Database", spare: Path) -> dict[str, "Proposal"]:
    """A proposal for the first file, and for each other that differs from it."""
    from resil_pipeline.reading.mapping.propose import propose
    from resil_pipeline.reading.sheet import Unreadable

    proposals: dict[str, Proposal] = {}
    # The largest file has the most evidence.
    for name, path in sorted(files.items(), key=lambda file: -file[1].stat().st_size):
        try:
            proposal = propose(path, name, database, spare, next(iter(proposals.values()), None))
        except Unreadable as fault:
            raise Refusal(f"{name} {fault}") from None
        if proposal is not next(iter(proposals.values()), None):
            proposals[name] = proposal
    return proposals


def _say_rows(rows: list[dict[str, Any]]) -> None:
    if rows:
        shown = [name for name in _SHOWN if any(row[name] is not None for row in rows)]
        say("The first rows read as:")
        table = [[_cell(row[name]) for name in shown] for row in rows]
        say_table([shown, *table], text_columns=len(set(shown) - {"customers", "load_mw"}))


def _cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value or "")[:40]
