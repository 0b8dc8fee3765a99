"""The storm page's curve: the customers out so far, and the expected way down."""

from datetime import timedelta
from itertools import pairwise
from typing import Any

from resil_pipeline.results.curves import Levels, in_minutes, thinned
from resil_pipeline.results.storm_words import local, stored
from resil_pipeline.storm.figures import Group

WAY_DOWN_SHARES = (0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9)
_CURVE_POINTS = 240
_LEAST_CURVE_MIN = 360
_TICK_HOURS = (1, 2, 3, 6, 12, 24, 48, 96, 192, 384)
_MOST_TICKS = 6
_MOST_HEIGHT = 4


def curve(levels: Levels, group: Group) -> list[tuple[float, float]]:
    """From a little before the count was last under a twentieth of what it is now, until now."""
    points = in_minutes(levels, stored(group.as_of))
    lows = [later for (_, n), (later, _) in pairwise(points) if n < group.count / 20]
    began = min(1.15 * (lows[-1] if lows else points[0][0] if points else 0), -_LEAST_CURVE_MIN)
    first = [n for minutes, n in points if minutes <= began][-1:] or [0]
    drawn = thinned([point for point in points if point[0] > began], -began / _CURVE_POINTS)
    return [(round(began), first[0]), *((round(m), n) for m, n in drawn), (0, group.count)]


def curve_picture(group: Group) -> dict[str, Any]:
    """Positions in percent. The range lies between the expected times and those to announce."""
    expected = [(median, share) for share, median, _ in group.way_down if median]
    late = [(bound, share) for share, _, bound in group.way_down if bound]
    # In a storm's tail the peak is left out, or the way down would be too flat to read.
    highs = [at for at, (_, n) in enumerate(group.curve) if n > _MOST_HEIGHT * group.count > 0]
    past = group.curve[highs[-1] + 1 if highs else 0 :]
    began, ended = past[0][0], max([60, *(m for m, _ in expected + late)]) * 1.03
    peak = max(n for _, n in past) or 1

    def x(minutes: float) -> float:
        return round(100 * (minutes - began) / (ended - began), 2)

    def line(points: list[tuple[float, float]]) -> str:
        return "M" + "L".join(
            f"{x(minutes)} {100 - 100 * group.count * (1 - share) / peak:.1f}"
            for minutes, share in [(0, 0), *points]
        )

    steps = "".join(f"H{x(m)}V{100 - 100 * n / peak:.1f}" for m, n in past)
    return {
        "past": f"M0 100{steps}V100",
        "expected": line(expected) if expected else "",
        "range": line(expected + late[::-1]) + "Z" if late else "",
        "peak": max(n for _, n in group.curve),
        "is_cut": bool(highs),
        "top": peak,
        "ticks": [(x(minutes), words) for minutes, words in _ticks(group, began, ended)],
    }


def _ticks(group: Group, began: float, ended: float) -> list[tuple[float, str]]:
    """Minutes from the as-of time to some round local times, and those in words."""
    length = ended - began
    step = next((each for each in _TICK_HOURS if length / 60 / each <= _MOST_TICKS), 24 * 30)
    found: list[tuple[float, str]] = []
    # Away from the edges, where the words would be cut off.
    for hour in range(round((began + length / 15) / 60) + 1, round((ended - length / 15) / 60)):
        minutes = 60 * hour - group.as_of.minute
        time = local(stored(group.as_of) + timedelta(minutes=minutes), group.record["timezone"])
        if (24 * time.toordinal() + time.hour) % step == 0:
            found.append((minutes, f"{time:%a %H:%M}" if step < 24 else f"{time:%a} {time.day}"))
    return found
