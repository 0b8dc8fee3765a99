"""What the files hold once their cells are read, and the refusals that need the whole picture."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.home.settings import Config
from resil_pipeline.reading import limits
from resil_pipeline.reading.load import Loaded
from resil_pipeline.reading.sheet import Unreadable

_FEWEST_ROWS_TO_JUDGE = 20


@dataclass(frozen=True)
class Share:
    """One territory's rows in one sheet: a row of sql/reading/file_survey.sql."""

    source_file: str
    territory: str
    row_count: int
    unreadable_count: int
    first_unreadable_row: int | None
    first_time_at: datetime | None
    last_time_at: datetime | None
    has_instants: bool
    has_wall_clocks: bool
    is_always_midnight: bool | None


def survey(database: Database) -> dict[str, list[Share]]:
    count = "count(distinct territory_text)"
    if database.value(f"select {count} from raw_outages") > limits.TERRITORIES:
        widest = database.value(
            f"select source_file from raw_outages group by 1 order by {count} desc limit 1"
        )
        raise Refusal(
            f"{widest} brings the territories to over {limits.TERRITORIES:,}, which is the limit. "
            "Set territory in resil.toml to a column of utilities or regions."
        )
    shares = defaultdict(list)
    for row in database.rows("reading/file_survey"):
        shares[row["source_file"]].append(Share(**row))
    return shares


def refuse_mostly_unreadable(shares: list[Share], database: Database) -> None:
    rows = sum(share.row_count for share in shares)
    unreadable = sum(share.unreadable_count for share in shares)
    if rows >= _FEWEST_ROWS_TO_JUDGE and unreadable > rows / 2:
        row, file = min(
            (s.first_unreadable_row, s.source_file) for s in shares if s.first_unreadable_row
        )
        cell = database.value(
            "select offending_cell from parsed_outages where source_file = ? and source_row = ?",
            file,
            row,
        )
        raise Unreadable(
            f"is mostly unreadable: {unreadable:,} of {rows:,} rows, first row {row} "
            f"({quoted(cell)}). Check that [columns] in resil.toml names the right columns, "
            "or export it again."
        )


def refuse_mixed_territories(sheets: list[Loaded], shares: dict[str, list[Share]]) -> None:
    seen: dict[str, dict[str, str]] = defaultdict(dict)
    for sheet in sheets:
        for share in shares[sheet.source_file]:
            kinds = {
                "snapshots" if "time" in sheet.header.positions else "records": True,
                "instants": share.has_instants,
                "clocks": share.has_wall_clocks,
            }
            seen[share.territory] |= {kind: share.source_file for kind in kinds if kinds[kind]}
    for territory, files in seen.items():
        if "snapshots" in files and "records" in files:
            raise Refusal(
                f"The territory {quoted(territory)} has both outage records ({files['records']}) "
                f"and snapshots ({files['snapshots']}), which would count its customers twice. "
                "Remove one, or give it a territory of its own under [[sources]]."
            )
        if "instants" in files and "clocks" in files:
            raise Refusal(
                f"The territory {quoted(territory)} has times with a zone ({files['instants']}) "
                f"and without one ({files['clocks']}). Set timezone in resil.toml to the zone of "
                "the latter."
            )


def refuse_unknown_territories(config: Config, database: Database) -> None:
    files = database.select("select distinct territories from input_files")
    territories = {name for file in files for name in json.loads(file["territories"])}
    named = {f"The pool {quoted(pool)}": set(members) for pool, members in config.pools.items()}
    named["[customers_served]"] = set(config.customers_served)
    for place, names in named.items():
        wildcard = {"*"} if place.startswith("The pool") else set()
        if territories and (unknown := sorted(names - territories - wildcard)):
            raise Refusal(
                f"{place} in resil.toml names {quoted(unknown[0])}, which is no territory of the "
                f"files; the nearest are {listed(nearest(unknown[0], territories))}. Mend the name."
            )
    if taken := sorted(territories & config.pools.keys()):
        raise Refusal(f"The pool {quoted(taken[0])} has a territory's name. Rename the pool.")
