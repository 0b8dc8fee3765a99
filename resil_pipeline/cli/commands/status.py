"""`resil status`."""

from typing import TYPE_CHECKING

import typer

from resil_pipeline.cli.forecasting import JsonOption, say_json
from resil_pipeline.cli.terminal import HomeOption, counted, say, say_table
from resil_pipeline.home.folder import Home

if TYPE_CHECKING:
    from resil_pipeline.results.status import Status

_MOST_TERRITORIES = 10


def status(home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Say whether the published figures can be relied on. Exits with 1 if not."""
    from resil_pipeline.results.status import status_of

    found = status_of(Home.find(home))
    if as_json:
        say_json(found.model_dump(mode="json"))
    else:
        _say_status(found)
    raise typer.Exit(0 if found.is_healthy else 1)


def _say_status(found: "Status") -> None:
    say("The published figures can be relied on." if found.is_healthy else "Needs attention:")
    for problem in found.problems:
        say(f"  {problem}")
    if found.is_refreshing:
        say("A refresh is under way.")
    if found.published_at:
        say(f"Published {found.published_at:%Y-%m-%d %H:%M} UTC.")
    if found.last_refresh and found.last_refresh.is_success:
        say(f"Last refreshed {found.last_refresh.at:%Y-%m-%d %H:%M} UTC.")
    if found.doubtful_count:
        say(f"{counted(found.doubtful_count, 'outage')} in doubt: see the table doubtful_outages.")
    if found.territories:
        oldest_first = sorted(found.territories, key=lambda each: each.newest_at)
        rows = [(t.territory, f"{t.newest_at:%Y-%m-%d %H:%M}") for t in oldest_first]
        say_table([("Territory", "Newest record"), *rows[:_MOST_TERRITORIES]], text_columns=2)
        if len(rows) > _MOST_TERRITORIES:
            say(f"  and {len(rows) - _MOST_TERRITORIES:,} more, none older")
