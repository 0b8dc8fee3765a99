"""`resil scorecard`."""

from collections import Counter
from datetime import datetime
from typing import Any

from resil_pipeline.cli.forecasting import (
    FromOption,
    JsonOption,
    ToOption,
    checking_usage,
    say_json,
)
from resil_pipeline.cli.terminal import HomeOption, say, say_table, tell
from resil_pipeline.home.folder import Home
from resil_pipeline.wording import counted

Rows = list[dict[str, Any]]
_MOST_ROWS = 20


def scorecard(
    start: FromOption = None,
    end: ToOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say how the announcements, the published outlooks and your own estimates turned out."""
    from resil_pipeline.engine.published import open_published
    from resil_pipeline.results.periods import read_period
    from resil_pipeline.results.scorecard import scorecard_of
    from resil_pipeline.results.storm_words import as_json_row

    with checking_usage():
        first, last = read_period(start, end)
    place = Home.find(home)
    with open_published(place) as database:
        card = scorecard_of(place, database, first, last)
        if database.value("select is_simulated from publication"):
            (tell if as_json else say)("These data are simulated. They describe no real utility.")
    if as_json:
        lists = ("announcements", "outlooks", "own_estimates", "estimates", "etrs")
        rows = {name: [*map(as_json_row, getattr(card, name) or [])] for name in lists}
        say_json(as_json_row({"from": card.start, "to": card.end}) | rows)
        return
    since = f"from {_time(card.start)}" if first else f"from the first record{_aside(card.start)}"
    until = f"to {_time(card.end)}" if last else f"to the newest{_aside(card.end)}"
    say(f"Scorecard {since} {until}.")
    if not (first or last):
        say("Each line has dates of its own. For one storm, give --from and --to.")
    say()
    _say_announcements(card.announcements)
    say()
    _say_outlooks(card.outlooks)
    say()
    _say_own_estimates(card.own_estimates)
    if card.own_estimates or card.estimates:
        say()
        _say_estimates(card.estimates)
    if card.etrs:
        say()
        _say_etrs(card.etrs)


def _say_announcements(promises: Rows) -> None:
    from resil_pipeline.results.storm_words import STATES, promise_in_words

    if not promises:
        say("Nothing was announced in this period. `resil announce` records a promise.")
        return
    states = Counter(row["state"] for row in promises)
    tally = ", ".join(f"{states[key]} {words}" for key, words in STATES.items() if states[key])
    say(f"{counted(len(promises), 'announcement')}: {tally}.")
    for row in promises:
        say(f"  {promise_in_words(row)}")


def _say_outlooks(outlooks: Rows) -> None:
    if not outlooks:
        say("No outlook was published with customers out in this period.")
        return
    say("Published outlooks, each judged once 90% of its customers were back:")
    heads = ("Dates", "Published", "Judged", "Time to announce held", "Meant to", "Usual miss")
    rows = [
        (
            *(*_dated(row), f"{row['outlook_count']:,}", f"{row['judged_count']:,}"),
            *(_share(row["coverage"]), _share(row["confidence"]), _factor(row["miss_factor"])),
        )
        for row in outlooks
    ]
    _say_rows(heads, rows, text_columns=0)


def _say_own_estimates(estimates: Rows | None) -> None:
    from resil_pipeline.storm_report.document import length

    if estimates is None:
        say("To score all of your own estimates, refresh these results with `resil run`.")
    elif not estimates:
        say("No outage of this period has an estimate of your own, from `estimate` in [columns].")
    else:
        say("Your own estimates, for all outages that began on these dates:")
        rows = [
            (
                *(*_dated(row), row["which"], f"{row['judged_count']:,}"),
                *(_share(row["kept_share"]), length(row["median_error_min"])),
            )
            for row in estimates
        ]
        _say_rows(("Dates", "Estimate", "Outages", "Kept", "Median error"), rows, text_columns=1)


def _say_estimates(estimates: Rows) -> None:
    from resil_pipeline.results.estimates import WHY_FLATTERING

    if not estimates:
        say(
            "None of them was tested beside resil's. The backtest leaves out the oldest records, "
            "and the newest until they have settled."
        )
        return
    say("The backtest, on these dates only: your first estimates beside resil's ETRs of that time:")
    heads = ("Dates", "Open", "Outages", "Yours kept", "Usual miss", "resil's kept", "Usual miss")
    rows = [
        (
            *(*_dated(row), row["size_band"], f"{row['outage_count']:,}"),
            *(_share(row["own_kept_share"]), _factor(row["own_miss_factor"])),
            *(_share(row["kept_share"]), _factor(row["miss_factor"])),
        )
        for row in estimates
    ]
    _say_rows(heads, rows, text_columns=1)
    say(WHY_FLATTERING)


def _say_etrs(scores: Rows) -> None:
    say("The backtest of resil's ETRs, for the outages that were open at every third hour:")
    heads = ("Open", "ETRs", "Kept", "Usual miss", "Where you had an estimate", "Yours")
    rows = [
        (
            *(row["territory"], row["size_band"], f"{row['forecast_count']:,}"),
            *(_share(row["kept_share"]), _factor(row["miss_factor"])),
            *(_factor(row["standing_miss_factor"]), _factor(row["own_miss_factor"])),
        )
        for row in scores
    ]
    _say_rows(heads, rows, text_columns=0)


def _say_rows(heads: tuple[str, ...], rows: list[Any], text_columns: int) -> None:
    """Each row begins with its territory and another text, which `text_columns` leaves out."""
    say_table([("Territory", *heads), *rows[:_MOST_ROWS]], text_columns=2 + text_columns)
    if len(rows) > _MOST_ROWS:
        say(f"  and {len(rows) - _MOST_ROWS:,} more, which --json gives")


def _dated(row: dict[str, Any]) -> tuple[str, str]:
    days = dict.fromkeys(f"{row[key]:%Y-%m-%d}" for key in ("first_at", "last_at") if row[key])
    return row["territory"], " to ".join(days)


def _time(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M %Z}".strip()


def _aside(time: datetime | None) -> str:
    return f" ({_time(time)})" if time else ""


def _share(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


def _factor(factor: float | None) -> str:
    return "" if factor is None else f"×{factor:.2f}"
