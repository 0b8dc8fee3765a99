"""An outlook in the words that the terminal and the report share."""

import math
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from resil_pipeline.method.outlook.forecast import Outlook
from resil_pipeline.results.outlooks import Answer, size_band

# Moments are three hours apart, so fewer than these are just a few storms.
_FEW_MOMENTS = 100
_BORROWED_FROM = {"pools": "its pools", "home": "the home's other territories"}


def backlog(outlook: Outlook) -> str:
    """Such as "1,200 customers out in 14 outages"."""
    if outlook.customers_out is None:
        return f"{_counted(outlook.open_outages or 0, 'outage')} open"
    outages = f" in {_counted(outlook.open_outages, 'outage')}" if outlook.open_outages else ""
    return f"{_counted(outlook.customers_out, 'customer')} out{outages}"


def as_of(outlook: Outlook) -> str:
    time = _local(outlook, 0)
    return f"{time:%A} {time.day} {time:%B %Y, %H:%M %Z}".strip()


def age(outlook: Outlook) -> str:
    """How old the newest record is. With no zone, it is taken to be on this machine's clock."""
    now = datetime.now(UTC).replace(tzinfo=None) if outlook.timezone else datetime.now()
    minutes = (now - outlook.as_of) / timedelta(minutes=1)
    if minutes <= -1:
        return f"{duration(-minutes)} ahead of this machine's clock"
    return f"{duration(max(minutes, 1))} ago"


def duration(minutes: float) -> str:
    for unit, length, least in (("year", 525_960, 2), ("day", 1440, 5), ("hour", 60, 2)):
        if minutes >= least * length:
            return _counted(round(minutes / length), unit)
    return _counted(round(minutes), "minute")


def expected(outlook: Outlook) -> str | None:
    if (minutes := outlook.remaining_median_min) is None:
        return None
    return (
        f"Expect {_share(outlook)} to be restored in about {duration(minutes)}, around "
        f"{expected_time(outlook)}."
    )


def announcement(answer: Answer) -> str | None:
    outlook = answer.outlook
    if (minutes := outlook.remaining_bound_min) is None:
        return None
    return (
        f"Announce{' with caution' if answer.is_doubtful else ''}: {_share(outlook)} restored by "
        f"{promised_time(outlook)} (within {_counted(math.ceil(minutes / 60), 'hour')}), with "
        f"{_percent(outlook.confidence)} confidence."
    )


def expected_time(outlook: Outlook) -> str:
    """To the nearest quarter of an hour."""
    minutes = outlook.remaining_median_min
    return "" if minutes is None else _day_and_time(_rounded_up(outlook, max(minutes - 7.5, 0)))


def promised_time(outlook: Outlook) -> str:
    """A promise is rounded up, never to the nearest."""
    minutes = outlook.remaining_bound_min
    return "" if minutes is None else _day_and_time(_rounded_up(outlook, minutes))


def what_happened(answer: Answer) -> str:
    outlook, minutes = answer.outlook, answer.observed_min
    if minutes is None:
        return f"What happened: the records do not yet show {_share(outlook)} restored."
    verdict = ""
    if outlook.remaining_bound_min is not None:
        verdict = (
            f" The bound {'held' if minutes <= outlook.remaining_bound_min else 'was missed'}."
        )
    return (
        f"What happened: it took {duration(minutes)}, until "
        f"{_day_and_time(_local(outlook, minutes))}.{verdict}"
    )


def evidence(answer: Answer) -> str | None:
    """How the bound did in the backtest at this size."""
    outlook, score = answer.outlook, answer.backtest
    if outlook.remaining_bound_min is None:
        return None
    if size_band(outlook) is None:
        return "The backtest tries no backlog of under 10 outages."
    if score is None:
        return "The backtest could not try the bound on a backlog of this size here."
    if outlook.open_outages is None and outlook.customers_out < score["fewest_customers"]:
        return f"The backtest tried only storms, with {score['fewest_customers']:,.0f} or more out."
    size = "in storms" if score["size_band"] == "all" else f"with {score['size_band']} outages open"
    count = score["moment_count"]
    verdict = " That is too few to tell how well it holds." if count < _FEW_MOMENTS else ""
    if answer.has_failed_backtest:
        verdict = " That falls well short, so allow more time."
    return (
        f"In the backtest, the {_percent(score['confidence'])} bound for 90% held at "
        f"{round(score['coverage'] * count):,} of {_counted(count, 'moment')} {size} "
        f"({score['coverage']:.1%}).{verdict}"
    )


def cautions(outlook: Outlook) -> list[str]:
    found = []
    if outlook.is_possible_dropout:
        found.append(
            "The newest data may be a dropout of the feed: they show under a tenth of what was out "
            "just before. Wait for the next before you announce anything."
        )
    if outlook.has_unconfirmed_outages:
        found.append(
            "Later exports lack some of these outages, which may be restored already. So there is "
            "no time to announce until changes_only is set under [records] in resil.toml."
        )
    if outlook.customers_out == 0:
        return found
    if outlook.remaining_median_min is None:
        return [
            *found,
            f"There is no outlook for {_share(outlook)}: the records hold too few past "
            "restorations to learn from. Add earlier records, of this territory or a similar one.",
        ]
    if outlook.remaining_bound_min is None and not outlook.has_unconfirmed_outages:
        found.append(
            f"There is no bound at {_percent(outlook.confidence)}: the records hold too few past "
            "restorations. Ask for a lower confidence, or add earlier records."
        )
    if outlook.is_extrapolated:
        found.append("This backlog lies beyond the data: none that it learned from was as large.")
    if source := _BORROWED_FROM.get(outlook.learned_from or ""):
        found.append(f"It has too little history of its own, so this borrows from {source}.")
    if outlook.is_history_short:
        found.append("This is rough, since it rests on few past backlogs. Add earlier records.")
    return found


def _share(outlook: Outlook) -> str:
    share = outlook.customers_share
    things = "outages" if outlook.customers_out is None else "customers"
    return f"{'all' if share == 1 else _percent(share)} of these {things}"


def _local(outlook: Outlook, minutes: float) -> datetime:
    time = outlook.as_of + timedelta(seconds=round(minutes * 60))
    if outlook.timezone is None:
        return time
    return time.replace(tzinfo=UTC).astimezone(ZoneInfo(outlook.timezone))


def _rounded_up(outlook: Outlook, minutes: float) -> datetime:
    """The local time that many minutes on, at the next quarter of an hour."""
    past_hour = outlook.as_of.minute + outlook.as_of.second / 60
    return _local(outlook, math.ceil((past_hour + minutes) / 15) * 15 - past_hour)


def _day_and_time(time: datetime) -> str:
    return f"{time:%A} {time.day} {time:%B, %H:%M %Z}".strip()


def _percent(share: float) -> str:
    return f"{share * 100:.10g}%"


def _counted(number: float, thing: str) -> str:
    return f"{number:,.0f} {thing}{'' if number == 1 else 's'}"
