"""`resil demo`."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.demo_home import SETTINGS, refuse_real_home
from resil_pipeline.cli.refreshing import refresh_home
from resil_pipeline.cli.terminal import say, shell_word, tell
from resil_pipeline.home.folder import Home, replacing

_FILE = "simulated_outages.csv"
_MORE_SETTINGS = """\
[pools]
"All together" = ["*"]

[customers_served]
"""


def demo(
    home: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="A home for the demo alone. Else resil-demo, or resil-storm-demo."
        ),
    ] = None,
    storm: Annotated[
        bool, typer.Option("--storm", help="Replay a storm through a database, to watch its page.")
    ] = False,
    minutes: Annotated[
        float, typer.Option(min=0, max=600, metavar="N", help="How long that replay takes.")
    ] = 3,
) -> None:
    """Simulate five years of outages and a storm under way, in a home of their own."""
    if storm:
        from resil_pipeline.cli.storm_demo import replay_storm

        replay_storm(home or Path("resil-storm-demo"), minutes)
    else:
        _simulate_years(home or Path("resil-demo"))


def _simulate_years(home: Path) -> None:
    from resil_pipeline.method.simulate import CUSTOMERS_SERVED, demo_records

    place = Home.find(home)
    refuse_real_home(place, _FILE)
    tell("Simulating five years of outages, the last hours of them in a storm.")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, _FILE)
        records = demo_records()
        records.to_csv(file, index=False, lineterminator="\n")
        if not place.config_file.exists():
            names = sorted(records["territory"].unique())
            served = "".join(f"{json.dumps(name)} = {CUSTOMERS_SERVED}\n" for name in names)
            with replacing(place.config_file) as draft:
                draft.write_text(SETTINGS + _MORE_SETTINGS + served, encoding="utf-8")
        refresh_home(place, [file])
    where = f"--home {shell_word(home)}"
    say()
    say("The demo's data are simulated. Try next:")
    say(f"  open {home / 'report.html'} in a browser")
    say(f"  open {home / 'storm' / 'index.html'} in a browser")
    say(f"  resil outlook {where}")
    say(f"  resil outlook --by town {where}")
    say(f"  resil outlook --by outage {where}")
    say(f"  resil predict 50 {where}")
    say(f"  resil rerun --where cause=Tree --prevent 50% {where}")
    say(f"  resil ui {where}")
    say("  resil demo --storm")
    say("  resil run your_outages.csv")
