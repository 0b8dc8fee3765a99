"""storm.json and index.html. They may be passed on to anyone, and so name no file."""

import json
import math
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from resil_pipeline.errors import listed
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.settings import Config
from resil_pipeline.home.stopped_feeds import MISSED_TIMES
from resil_pipeline.results import storm_words
from resil_pipeline.storm import finder
from resil_pipeline.storm.curve_picture import curve_picture
from resil_pipeline.storm.figures import Figures, Group
from resil_pipeline.storm.outage_map import MAP_SIZE
from resil_pipeline.wording import counted, percent

_WALL_ROWS = 6
_LEAST_MOVE_MIN = 15
_RELOAD_SECONDS, _DEMO_RELOAD_SECONDS = 60, 5
# With no expect_every_min. In calm, the daily refresh is enough.
_STALE_MIN_IN_STORM, _STALE_MIN_IN_CALM = 60, 26 * 60
_PROBLEMS = {
    "feed": "The outage feed has stopped, so these figures are not current.",
    "hold": "A file of outages is held, so these figures may be incomplete.",
    "refresh": "The last refresh failed, so these figures may be out of date.",
    "disk": "The server's disk is full, so these figures are not being updated.",
    "fetch": "The last fetch of outages failed. It will be tried again.",
}
_DOUBTS = {
    "is_possible_dropout": "The feed may have dropped out in {}: most of what was out is gone "
    "at once, with no word that it is restored.",
    "has_unconfirmed_outages": "Some outages in {} may be restored already, so there is no time "
    "to announce.",
}


def problems_of(figures: Figures, faults: frozenset[str]) -> list[str]:
    return [words for fault, words in _PROBLEMS.items() if fault in faults] + [
        words.format(listed(names, 3))
        for flag, words in _DOUBTS.items()
        if (names := [each.name for each in figures.territories if each.record[flag]])
    ]


def write_page(home: Home, config: Config, figures: Figures, faults: frozenset[str]) -> None:
    is_blind = _is_blind(faults)

    def records(groups: list[Group]) -> list[dict[str, Any]]:
        return [each.record | {"moved_min": _moved_min(each, is_blind)} for each in groups]

    content = {
        "published_at": figures.published_at.isoformat(),
        "checked_at": figures.checked_at.isoformat(),
        "is_simulated": figures.is_simulated,
        "problems": figures.shown_problems,
        "territories": records(figures.territories),
        "pools": records(figures.pools),
        "labels": records(figures.labels),
        "announcements": [
            storm_words.as_far_as_known(each.record, is_blind)
            for each in figures.announcements
            if each.state in ("on_track", "at_risk")
        ],
    }
    texts = {
        "index.html": render_page(config, figures, faults),
        "storm.json": json.dumps(content, indent=1, allow_nan=False),
    }
    for name, text in texts.items():
        with replacing(home.storm_folder / name, may_wait=True) as draft:
            draft.write_text(text, encoding="utf-8")


def render_page(config: Config, figures: Figures, faults: frozenset[str]) -> str:
    intervals = [config.expect_every_min, *(each.expect_every_min for each in config.sources)]
    usual = _STALE_MIN_IN_STORM if figures.territories else _STALE_MIN_IN_CALM
    lead, has_several = lead_of(figures.territories), len(figures.territories) > 1
    pools = [pool for pool in figures.pools if not lead or pool.count != lead.count]
    # The wall has the labels of the first dimension or, lacking those, the territories.
    places = [each for each in figures.labels if each.dimension == figures.labels[0].dimension]
    places = [
        each
        for each in places or figures.territories * has_several
        if not each.record["is_possible_dropout"]
    ]
    by_time = sorted(places, key=lambda each: -(each.record["remaining_median_min"] or math.inf))
    return (
        _templates()
        .get_template("page.html")
        .render(
            figures=figures,
            lead=lead,
            others=[each for each in figures.territories if each is not lead],
            largest=places[:_WALL_ROWS] if len(places) > _WALL_ROWS else [],
            last=by_time[:_WALL_ROWS],
            lists={
                "places": finder.place_rows(
                    [*pools, *figures.territories, *figures.labels], has_several
                ),
                **figures.outages,
            },
            zones=sorted({each.record["timezone"] for each in figures.territories} - {None}),
            has_several=has_several,
            standing=[each for each in reversed(figures.announcements) if each.is_standing],
            newest=max(figures.as_of.values(), key=storm_words.stored, default=None),
            is_blind=_is_blind(faults),
            stale_after_min=MISSED_TIMES * min(filter(None, intervals), default=0) or usual,
            reload_s=_DEMO_RELOAD_SECONDS if figures.is_simulated else _RELOAD_SECONDS,
        )
    )


def lead_of(territories: list[Group]) -> Group | None:
    """The one with the most out, where a count in doubt is the last that was trusted."""
    return max(territories, key=lambda each: (each.trusted or (0, each.count))[1], default=None)


def _is_blind(faults: frozenset[str]) -> bool:
    """One failed fetch leaves the figures as good as they were."""
    return bool(faults - {"fetch"})


def _moved_min(group: Group, is_blind: bool) -> float | None:
    """A time that is no later is good news, which needs records that are in no doubt."""
    is_in_doubt = is_blind or any(group.record[flag] for flag in _DOUBTS)
    return None if is_in_doubt and (group.moved_min or 0) < _LEAST_MOVE_MIN else group.moved_min


def _by_weekday(words: str, time: datetime, as_of: datetime) -> str:
    """Such as "Sat 18:00" for "Sat 9 Mar 18:00", where no other Saturday could be meant."""
    weekday, *_, hour = words.split()
    is_near = abs(storm_words.stored(time) - storm_words.stored(as_of)) < timedelta(days=5)
    return f"{weekday} {hour}" if is_near else words


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in ("about", "by", "clock", "progress"):
        templates.filters[name] = getattr(storm_words, name)
    templates.filters |= {"percent": percent, "counted": counted}
    templates.filters |= {
        "moved_min": _moved_min,
        "short": finder.short,
        "weekday": _by_weekday,
        "share_out": finder.share_out,
        "curve_picture": curve_picture,
        "grouped": "{:,.0f}".format,
        "minutes": lambda minutes: storm_words.span(timedelta(minutes=abs(minutes))),
    }
    templates.globals |= {"STATES": storm_words.STATES, "MAP_SIZE": MAP_SIZE}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates
