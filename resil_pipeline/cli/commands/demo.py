"""`resil demo`."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.refreshing import refresh_home
from resil_pipeline.cli.terminal import say, shell_word, tell
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home, replacing

_FILE = "simulated_outages.csv"
_SETTINGS = """\
simulated = true  # The summary and the report then say that these outages are made up.

[columns]
start = "started_at"
end = "restored_at"
customers = "customers"
territory = "territory"
cause = "cause"
id = "outage_id"
latitude = "latitude"
longitude = "longitude"

[dimensions]
feeder = "feeder"

[pools]
"All together" = ["*"]

[customers_served]
"""


def demo(
    home: Annotated[Path, typer.Option(metavar="DIR", help="A home for the demo alone.")] = Path(
        "resil-demo"
    ),
) -> None:
    """Simulate five years of outages and a storm under way, in a home of their own."""
    from resil_pipeline.method.simulate import CUSTOMERS_SERVED, demo_records

    place = Home.find(home)
    _refuse_real_home(place)
    tell("Simulating five years of outages, the last hours of them in a storm.")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, _FILE)
        records = demo_records()
        records.to_csv(file, index=False, lineterminator="\n")
        if not place.config_file.exists():
            names = sorted(records["territory"].unique())
            served = "".join(f"{json.dumps(name)} = {CUSTOMERS_SERVED}\n" for name in names)
            with replacing(place.config_file) as draft:
                draft.write_text(_SETTINGS + served, encoding="utf-8")
        refresh_home(place, [file])
    where = f"--home {shell_word(home)}"
    say()
    say("The demo's data are simulated. Try next:")
    say(f"  open {home / 'report.html'} in a browser")
    say(f"  resil outlook --customers-share 0.99 {where}")
    say(f"  resil predict 50 {where}")
    say(f"  resil rerun --where cause=Tree --prevent 50% {where}")
    say(f"  resil ui {where}")
    say("  resil run your_outages.csv")


def _refuse_real_home(home: Home) -> None:
    from resil_pipeline.home.inbox import list_files
    from resil_pipeline.home.settings_file import load_config

    files = list_files(home.inbox)
    if home.config_file.exists():
        is_real = not load_config(home.config_file).simulated or bool(files.keys() - {_FILE})
    else:
        is_real = bool(files) or home.archive.exists() or home.published_file.exists()
    if is_real:
        raise Refusal(
            f"{home.root} may hold real data, so the demo leaves it alone. Name an empty folder "
            "with --home."
        )
