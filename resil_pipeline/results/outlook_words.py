"""An outlook in the words that the terminal and the report share."""

import math
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from resil_pipeline.method.outlook.backlog import Etr
from resil_pipeline.method.outlook.outlook import Outlook
from resil_pipeline.results.outlooks import Answer, size_band
from resil_pipeline.wording import counted, percent

GROWING = (
    "The storm is still growing: outages begin much faster than they are restored, so the times "
    "are likely to move later."
)
UNCONFIRMED = (
    "Later exports lack some of these outages, which may be restored already. So there is no time "
    "to announce until changes_only is set under [records] in resil.toml."
)
# The forecasts of one storm stand or fall together, so it is the storms that count.
_FEW_STORMS = 20
_BORROWED_FROM = {"pools": "its pools", "home": "the home's other territories"}


def backlog(outlook: Outlook) -> str:
    """Such as "1,200 customers out in 14 outages"."""
    if outlook.customers_out is None:
        return f"{counted(outlook.open_outages or 0, 'outage')} open"
    outages = f" in {counted(outlook.open_outages, 'outage')}" if outlook.open_outages else ""
    return f"{counted(outlook.customers_out, 'customer')} out{outages}"


def as_of(outlook: Outlook | Etr) -> str:
    time = time_after(outlook, 0)
    return f"{time:%A} {time.day} {time:%B %Y, %H:%M %Z}".strip()


def age(outlook: Outlook | Etr) -> str:
    """How old the newest record is. With no zone, it is taken to be on this machine's clock."""
    now = datetime.now(UTC).replace(tzinfo=None) if outlook.timezone else datetime.now()
    minutes = (now - outlook.as_of) / timedelta(minutes=1)
    if minutes <= -1:
        return f"{duration(-minutes)} ahead of this machine's clock"
    return f"{duration(max(minutes, 1))} ago"


def duration(minutes: float) -> str:
    for unit, length, least in (("year", 525_960, 2), ("day", 1440, 5), ("hour", 60, 2)):
        if minutes >= least * length:
            return counted(round(minutes / length), unit)
    return counted(round(minutes), "minute")


def expected(outlook: Outlook, name: str | None = None) -> str | None:
    """`name` is that of the place, where it is not the territory."""
    if (minutes := outlook.remaining_median_min) is None:
        return None
    return (
        f"Expect {_share_in(outlook, name)} to be restored in about {duration(minutes)}, around "
        f"{expected_time(outlook)}."
    )


def announcement(answer: Answer) -> str | None:
    outlook = answer.outlook
    if (minutes := outlook.remaining_bound_min) is None:
        return None
    promise = (
        f"{_share_in(outlook, answer.label)} restored by {promised_time(outlook)} (within "
        f"{counted(math.ceil(minutes / 60), 'hour')}), with {percent(outlook.confidence)} "
        "confidence."
    )
    if outlook.is_growing:
        return f"Do not announce a time yet. As things stand, it would be {promise}"
    return f"Announce{' with caution' if answer.is_doubtful else ''}: {promise}"


def expected_time(outlook: Outlook | Etr) -> str:
    """To the nearest quarter of an hour."""
    minutes = outlook.remaining_median_min
    return "" if minutes is None else _said(outlook, _rounded_up(outlook, max(minutes - 7.5, 0)))


def promised_time(outlook: Outlook | Etr) -> str:
    """A promise is rounded up, never to the nearest."""
    minutes = outlook.remaining_bound_min
    return "" if minutes is None else _said(outlook, _rounded_up(outlook, minutes))


def actual_time(outlook: Outlook | Etr, minutes: float | None) -> str:
    return "" if minutes is None else _said(outlook, time_after(outlook, minutes))


def estimated_time(etr: Etr) -> str:
    """The utility's own."""
    if etr.estimate_at is None:
        return ""
    minutes = (etr.estimate_at - etr.as_of) / timedelta(minutes=1)
    return actual_time(etr, minutes) + (" (passed)" if minutes <= 0 else "")


def what_happened(answer: Answer) -> str:
    outlook, minutes = answer.outlook, answer.observed_min
    if minutes is None:
        return f"What happened: the records do not yet show {_share(outlook)} restored."
    verdict = ""
    if outlook.remaining_bound_min is not None:
        verdict = "kept" if minutes <= outlook.remaining_bound_min else "missed"
        verdict = f" The time to announce was {verdict}."
    return (
        f"What happened: it took {duration(minutes)}, until "
        f"{actual_time(outlook, minutes)}.{verdict}"
    )


def evidence(answer: Answer) -> str | None:
    """How the bound did in the backtest at this size."""
    outlook, score = answer.outlook, answer.backtest
    if outlook.remaining_bound_min is None or answer.label is not None or answer.is_pool:
        return None
    if size_band(outlook) is None:
        return "The backtest tries nothing with under 10 outages open."
    if score is None:
        return "The backtest has no past forecast of this size here."
    if outlook.open_outages is None and outlook.customers_out < score["fewest_customers"]:
        return f"The backtest tried only storms, with {score['fewest_customers']:,.0f} or more out."
    size = "in storms" if score["size_band"] == "all" else f"with {score['size_band']} outages open"
    count, storms = score["moment_count"], score["storm_count"]
    verdict = ""
    if storms < _FEW_STORMS:
        verdict = (
            f" They come from only {counted(storms, 'storm')}, which is too few to tell how well "
            "it holds."
        )
    if answer.has_failed_backtest:
        verdict = " That falls well short, so allow more time."
    return (
        f"In the backtest, the time to announce (90% restored, {percent(score['confidence'])} "
        f"confidence) held in {round(score['coverage'] * count):,} of "
        f"{counted(count, 'past forecast')} {size} ({score['coverage']:.1%}).{verdict}"
    )


def cautions(outlook: Outlook) -> list[str]:
    found = []
    if outlook.is_possible_dropout:
        found.append(
            "The newest data may be a dropout of the feed: most of what was out is gone at once. "
            "Announce nothing until the feed shows what became of them."
        )
    if outlook.has_unconfirmed_outages:
        found.append(UNCONFIRMED)
    if outlook.is_growing:
        found.append(GROWING)
    if outlook.customers_out == 0:
        return found
    if outlook.remaining_median_min is None and outlook.learned_from is not None:
        return [
            *found,
            f"There is no outlook for {_share(outlook)}: it would be over 30 days away, or the "
            "records hold too few such restorations.",
        ]
    if outlook.remaining_median_min is None:
        return [
            *found,
            f"There is no outlook for {_share(outlook)}: the records hold too few past "
            "restorations to learn from. Add earlier records, of this territory or a similar one.",
        ]
    if outlook.remaining_bound_min is None and not outlook.has_unconfirmed_outages:
        found.append(
            f"There is no time to announce at {percent(outlook.confidence)}: it would be over 30 "
            "days away, or the records hold too few restorations. Ask for a lower confidence."
        )
    return found + grounds(outlook)


def standing_cautions(answer: Answer) -> list[str]:
    """Those that the storm page has no other place for."""
    undoubted = answer.outlook._replace(is_possible_dropout=False, is_growing=False)
    shortfall = evidence(answer) if answer.has_failed_backtest else None
    found = [*cautions(undoubted), *filter(None, [shortfall])]
    return [each for each in found if each != UNCONFIRMED]


def grounds(outlook: Outlook) -> list[str]:
    """What the outlook rests on, where that is not a long past of the territory's own."""
    if outlook.learned_from == "prior":
        return [
            "This rests on other utilities' storms, since the records hold no time with about as "
            "many outages open. Add earlier records to fit it to your own."
        ]
    found = []
    if outlook.is_extrapolated:
        found.append("This lies beyond the data: no storm in the records was as large.")
    if source := _BORROWED_FROM.get(outlook.learned_from or ""):
        found.append(f"It has too little history of its own, so this borrows from {source}.")
    if outlook.is_history_short:
        others = "" if outlook.open_outages is None else ", and it leans on other utilities' storms"
        found.append(
            f"This is rough: the records hold few times like this one{others}. Add earlier records."
        )
    return found


def _share(outlook: Outlook) -> str:
    share = outlook.customers_share
    things = "outages" if outlook.customers_out is None else "customers"
    return f"{'all' if share == 1 else percent(share)} of these {things}"


def _share_in(outlook: Outlook, name: str | None) -> str:
    share = outlook.customers_share
    things = "outages open" if outlook.customers_out is None else "customers out"
    return (
        f"{'all' if share == 1 else percent(share)} of the {things} in {name or outlook.territory}"
    )


def time_after(outlook: Outlook | Etr, minutes: float) -> datetime:
    time = outlook.as_of + timedelta(seconds=round(minutes * 60))
    if outlook.timezone is None:
        return time
    return time.replace(tzinfo=UTC).astimezone(ZoneInfo(outlook.timezone))


def _rounded_up(outlook: Outlook | Etr, minutes: float) -> datetime:
    """The local time that many minutes on, at the next quarter of an hour."""
    past_hour = outlook.as_of.minute + outlook.as_of.second / 60
    return time_after(outlook, math.ceil((past_hour + minutes) / 15) * 15 - past_hour)


def _said(outlook: Outlook | Etr, time: datetime) -> str:
    year = "" if time.year == time_after(outlook, 0).year else f" {time.year}"
    return f"{time:%A} {time.day} {time:%B}{year}, {time:%H:%M %Z}".strip()
