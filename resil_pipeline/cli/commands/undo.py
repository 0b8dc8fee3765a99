"""`resil undo`."""

from typing import Annotated

import typer

from resil_pipeline.cli.refreshing import refresh_home
from resil_pipeline.cli.terminal import HomeOption
from resil_pipeline.home.folder import Home


def undo(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A file's name in the inbox.")],
    home: HomeOption = None,
) -> None:
    """Withdraw a file's newest version, and refresh. The archive keeps it."""
    refresh_home(Home.existing(home), [], undo=name)
