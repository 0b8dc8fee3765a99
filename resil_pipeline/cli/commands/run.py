"""`resil run`."""

from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.refreshing import refresh_home
from resil_pipeline.cli.terminal import HomeOption
from resil_pipeline.errors import nearest, quoted
from resil_pipeline.home.folder import Home


def run(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE", help="Files or folders to add.")
    ] = None,
    home: HomeOption = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="ASSET", help="Rebuild this asset alone from its stored inputs."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Rebuild although nothing changed.")
    ] = False,
    accept: Annotated[
        bool, typer.Option("--accept", help="Let a shrunken file or an emptied inbox through.")
    ] = False,
) -> None:
    """Add files to the inbox, refresh and publish."""
    if only is not None:
        _refuse_wrong_use_of_only(only, files)
    refresh_home(Home.find(home), files or [], only=only, force=force, accept=accept)


def _refuse_wrong_use_of_only(only: str, files: list[Path] | None) -> None:
    from resil_pipeline.stages.order import PIPELINE

    if files:
        raise typer.BadParameter("--only rebuilds from stored inputs, and takes no files.")
    if only not in (names := PIPELINE.asset_names):
        raise typer.BadParameter(
            f"there is no asset {quoted(only)}. Did you mean {nearest(only, names)[0]}? "
            f"The assets are {', '.join(names)}.",
            param_hint="--only",
        )
