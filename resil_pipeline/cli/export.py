"""`resil export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from resil_pipeline.cli.terminal import HomeOption, counted, say, warn
from resil_pipeline.errors import Refusal, nearest, quoted
from resil_pipeline.home import Home


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the files go.")],
    file_format: Annotated[
        Literal["csv", "parquet", "xlsx"], typer.Option("--format", help="The kind of file.")
    ] = "csv",
    table: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this table; may be repeated.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Write the published tables as CSV, Parquet or a workbook."""
    from resil_pipeline.warehouse.export import export_files, export_workbook
    from resil_pipeline.warehouse.published import open_published
    from resil_pipeline.warehouse.tables import TABLES

    place = Home.find(home)
    if unknown := [name for name in table or () if name not in TABLES]:
        [likeliest] = nearest(unknown[0], TABLES, count=1)
        raise typer.BadParameter(
            f"there is no table {quoted(unknown[0])}. Did you mean {likeliest}?",
            param_hint="--table",
        )
    if any(folder.resolve().is_relative_to(own.resolve()) for own in (place.inbox, place.archive)):
        raise Refusal(f"{folder} is where resil keeps your outage files. Export to another folder.")
    with open_published(place) as database:
        names = [n for n in TABLES if n in database.table_names() and n in (table or TABLES)]
        if file_format == "xlsx":
            target = folder / "resil.xlsx"
            export_workbook(database, names, target, warn)
        else:
            target = folder
            export_files(database, names, folder, file_format)
    say(f"Wrote {counted(len(names), 'table')} to {target}")
