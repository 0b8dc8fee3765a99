"""`resil simulate`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.terminal import HomeOption, say
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import replacing

_ROWS_A_YEAR = 10_000


def simulate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .csv or .parquet file.")],
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same outages.")] = 1,
    years: Annotated[
        float, typer.Option(min=0.01, max=70, help="Years up to the end of 2025.")
    ] = 5,
    territories: Annotated[
        int | None, typer.Option(min=1, max=20_000, help="Else 3, or as many as --rows needs.")
    ] = None,
    rows: Annotated[int | None, typer.Option(min=1, help="Exactly this many rows.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite FILE.")] = False,
    home: HomeOption = None,
) -> None:
    """Write seeded synthetic outages of any size. No home is needed."""
    if file.suffix.lower() not in (".csv", ".parquet"):
        raise typer.BadParameter("the name must end in .csv or .parquet.", param_hint="FILE")
    if file.exists() and not force:
        raise Refusal(f"{file} exists already. Choose another name, or replace it with --force.")
    # Too many outages in one territory would never let its count return to zero.
    territories = territories or max(3, math.ceil((rows or 0) / years / _ROWS_A_YEAR))
    count = write_simulated(file, seed, years, territories, rows)
    say(f"Wrote {count:,} simulated outages to {file}")


def write_simulated(
    file: Path, seed: int, years: float = 5, territories: int = 3, rows: int | None = None
) -> int:
    from resil_pipeline.engine.database import connect, literal
    from resil_pipeline.method.simulate import simulate_outages

    with connect() as database, replacing(file.absolute()) as draft:
        for frame in simulate_outages(seed, years, territories, rows):
            database.connection.register("frame", frame)
            database.connection.execute("create table if not exists outages as from frame limit 0")
            database.insert("outages", "from frame")
        return int(
            database.value(f"copy outages to {literal(draft)} (format {file.suffix[1:].lower()})")
        )
