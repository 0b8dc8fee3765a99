"""The storm page's map: dots on a plain grid, north up, over the user's own outline."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from resil_pipeline.method.outlook.outages import AT_WORK
from resil_pipeline.results.storm_words import stored
from resil_pipeline.storm.figures import Group
from resil_pipeline.storm.finder import short
from resil_pipeline.storm.gathering import Row
from resil_pipeline.storm.outage_files import has_place

Line = list[tuple[float, float]]
"""Longitudes and latitudes."""

MAP_SIZE = (600, 600)
_MARGIN, _CELL = 30, 16
_MOST_PLACE_NAMES = 10
_LEAST_DEGREES = 0.02
_MOST_OUTLINE_POINTS = 6000
_MARKS = ("last", "unworked", "worked", "plain")


class _Frame(NamedTuple):
    longitude: float
    latitude: float
    degrees: float

    @classmethod
    def around(cls, placed: list[Row]) -> "_Frame":
        """The middle nine tenths of the outages and customers from west to east and from south to
        north, all that lie not far beyond, and any with a twentieth of the customers."""
        places = np.array([(each["longitude"], each["latitude"]) for each in placed])
        customers = np.array([_count(each) + 1.0 for each in placed])
        share = customers / customers.sum()
        weight = share + 1 / len(placed)
        low, high = np.quantile(places, (0.05, 0.95), axis=0, weights=weight, method="inverted_cdf")
        narrowing = np.array([math.cos(math.radians((low[1] + high[1]) / 2)), 1])
        beyond = (np.maximum(low - places, places - high) * narrowing).max(axis=1)
        reach = ((high - low) * narrowing).max() / 8 + _LEAST_DEGREES
        near = places[(beyond <= reach) | (share >= 0.05)]
        longitude, latitude = (near.min(axis=0) + near.max(axis=0)) / 2
        return cls(longitude, latitude, max(*(np.ptp(near, axis=0) * narrowing), _LEAST_DEGREES))

    def point(self, longitude: float, latitude: float) -> tuple[int, int]:
        scale = (min(MAP_SIZE) - 2 * _MARGIN) / self.degrees
        east = (longitude - self.longitude) * math.cos(math.radians(self.latitude))
        north = latitude - self.latitude
        return round(MAP_SIZE[0] / 2 + scale * east), round(MAP_SIZE[1] / 2 - scale * north)


def outage_map(
    outages: list[Row],
    dimension: str | None,
    outline: list[Line],
    ordered: set[str],
    labels: Sequence[Group] = (),
) -> dict[str, Any] | None:
    """In the territories of `ordered`, the tenth with the latest expected times is marked, but not
    in the half of the towns that are expected back first."""
    if not (placed := [outage for outage in outages if has_place(outage)]):
        return None
    frame = _Frame.around(placed)
    times = sorted(
        e["expected_at"] for e in outages if e["territory"] in ordered and e["expected_at"]
    )
    late = times[len(times) * 9 // 10 - 1] if len(times) >= 10 else None
    soonest = _soonest([each for each in labels if each.dimension == dimension])
    cells: dict[tuple[int, int], list[Row]] = defaultdict(list)
    towns: dict[str, list[Row]] = defaultdict(list)
    for outage in placed:
        x, y = frame.point(outage["longitude"], outage["latitude"])
        if 0 <= x <= MAP_SIZE[0] and 0 <= y <= MAP_SIZE[1]:
            town = (outage["labels"] or {}).get(dimension, "unknown")
            may_be_last = (
                outage["territory"] in ordered and (outage["territory"], town) not in soonest
            )
            is_last = late and may_be_last and (outage["expected_at"] or late) > late
            dot = {"x": x, "y": y, "count": _count(outage), "mark": _mark(outage, bool(is_last))}
            cells[x // _CELL, y // _CELL].append(dot)
            if town != "unknown":
                towns[town].append(dot)
    largest = max(map(_total, cells.values()), default=0) or 1
    dots = [
        (*_middle(own), round(3 + 13 * math.sqrt(_total(own) / largest)), _shared_mark(own))
        for own in cells.values()
    ]
    names: list[tuple[int, int, str]] = []
    for town in sorted(towns, key=lambda name: -_total(towns[name]))[:_MOST_PLACE_NAMES]:
        x, y = _middle(towns[town])
        x = min(max(x, 70), MAP_SIZE[0] - 70)
        if all(abs(x - other[0]) > 150 or abs(y - other[1]) > 28 for other in names):
            names.append((x, y, short(town)))
    return {
        "dots": sorted(dots, key=lambda dot: (dot[3] == "last", -dot[2])),
        "names": names,
        "outline": _path(outline, frame),
        "outside_count": len(placed) - sum(map(len, cells.values())),
        "unplaced_count": len(outages) - len(placed),
    }


def read_outline(file: Path) -> list[Line]:
    """The lines and polygons of a GeoJSON file. Raises ValueError with words for the page."""
    try:
        lines = list(_lines(json.loads(file.read_bytes())))
    except OSError:
        raise ValueError("there is no such file in the home, or it cannot be opened") from None
    except (ValueError, TypeError, IndexError, RecursionError):
        raise ValueError("it is not GeoJSON") from None
    if not lines:
        raise ValueError("it has no lines or polygons")
    if not all(abs(x) <= 180 and abs(y) <= 90 for line in lines for x, y in line):
        raise ValueError("its coordinates are not longitudes and latitudes (WGS 84)")
    return lines


def _lines(part: Any) -> Iterator[Line]:
    if isinstance(part, dict):
        for key in ("features", "geometry", "geometries", "coordinates"):
            yield from _lines(part.get(key))
    elif isinstance(part, list) and part and part[0] and not isinstance(part[0], int | float):
        if isinstance(part[0], list) and isinstance(part[0][0], int | float):
            yield [(float(point[0]), float(point[1])) for point in part]
        else:
            for each in part:
                yield from _lines(each)


def _path(outline: list[Line], frame: _Frame) -> str:
    """On a grid that is as coarse as the page's size needs. Far points move to just outside."""
    lines = [
        np.clip([frame.point(*each) for each in line], -max(MAP_SIZE), 2 * max(MAP_SIZE))
        for line in outline
    ]
    lines = [each for each in lines if (each.max(0) > 0).all() and (each.min(0) < MAP_SIZE).all()]
    for grid in (2, 4, 8, 16, 64):
        thin = [[xy for xy, _ in groupby((line // grid * grid).tolist())] for line in lines]
        thin = [line for line in thin if len(line) > 1]
        if sum(map(len, thin)) <= _MOST_OUTLINE_POINTS:
            break
    return "".join("M" + " ".join(f"{x},{y}" for x, y in line) for line in thin)


def _soonest(towns: list[Group]) -> set[tuple[str, str]]:
    timed = sorted((stored(e.expected_at), e.territory, e.name) for e in towns if e.expected_at)
    return {(territory, name) for _, territory, name in timed[: len(towns) // 2]}


def _mark(outage: Row, is_last: bool) -> str:
    if is_last or outage["crew_stage"] is None:
        return "last" if is_last else "plain"
    return "worked" if outage["crew_stage"] in AT_WORK else "unworked"


def _shared_mark(dots: Sequence[Row]) -> str:
    """That of most of its customers."""
    return max(_MARKS, key=lambda mark: sum(d["count"] + 1 for d in dots if d["mark"] == mark))


def _count(outage: Row) -> float:
    return 1.0 if outage["customers"] is None else float(outage["customers"])


def _total(dots: Sequence[Row]) -> float:
    return float(sum(dot["count"] for dot in dots))


def _middle(dots: Sequence[Row]) -> tuple[int, int]:
    return round(median(dot["x"] for dot in dots)), round(median(dot["y"] for dot in dots))
