"""`resil run`."""

import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.terminal import HomeOption, say, tell, warn
from resil_pipeline.errors import nearest, quoted
from resil_pipeline.home import Home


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
) -> None:
    """Add files to the inbox, refresh and publish."""
    from resil_pipeline.chain.steps import ASSET_NAMES

    if only is not None and files:
        raise typer.BadParameter("--only rebuilds from stored inputs, and takes no files.")
    if only is not None and only not in ASSET_NAMES:
        raise typer.BadParameter(
            f"there is no asset {quoted(only)}. Did you mean {nearest(only, ASSET_NAMES)[0]}? "
            f"The assets are {', '.join(ASSET_NAMES)}.",
            param_hint="--only",
        )
    refresh_home(Home.find(home), files or [], only=only, force=force)


def refresh_home(home: Home, paths: list[Path], *, only: str | None, force: bool) -> None:
    from resil_pipeline.chain.refresh import Refresh
    from resil_pipeline.chain.steps import PUBLISHED, REPORT
    from resil_pipeline.cli.summary import print_summary
    from resil_pipeline.ingest import inbox
    from resil_pipeline.quality.validator_process import VALIDATOR

    began = time.monotonic()

    def show_progress(asset: str) -> None:
        tell(f"{time.monotonic() - began:6.1f} s  building {asset}")

    files = inbox.gather(paths, home, warn)
    if not home.config_file.exists():
        from resil_pipeline.cli.init import configure_or_stop

        configure_or_stop(home, files or inbox.list_files(home.inbox))
    with (
        home.held("resil run", tell),
        closing(Refresh(home, inbox.stage(files, home), show_progress)) as refresh,
    ):
        if not only and not force and refresh.is_current():
            say(f"Nothing changed, so no work was done. The results are in {home.published_file}")
            return
        VALIDATOR.start()
        from resil_pipeline.defs.launch import launch

        launch(refresh, only=only, reuse=not (only or force))
        if only:
            remark = "" if only in (PUBLISHED, REPORT) else " `resil run` publishes it."
            say(f"Rebuilt {only}.{remark}")
        else:
            print_summary(home)
