"""Outlooks in the terminal."""

from collections import defaultdict

from resil_pipeline.cli.forecasting import say_json
from resil_pipeline.cli.terminal import say, say_table, tell
from resil_pipeline.engine.database import Database
from resil_pipeline.method.outlook.backlog import Etr
from resil_pipeline.method.outlook.outlook import Outlook
from resil_pipeline.results import outlook_words as words
from resil_pipeline.results.outlooks import Answer, Question, Row, answers, as_json
from resil_pipeline.results.storm_words import CREW_WORDS
from resil_pipeline.wording import percent

_MOST_TERRITORIES = 5


def say_outlooks(database: Database) -> None:
    """The opening of a run's summary, ending in an empty line. Nothing if nobody is out."""
    found = answers(database, Question())
    if not found:
        return
    say_answer(found[0])
    others = [answer.outlook for answer in found[1:]]
    if shown := others[:_MOST_TERRITORIES]:
        say("Also out, with the times for 90% (`resil outlook` says how far to trust each):")
        rows = [
            (
                each.territory,
                words.backlog(each) + (" (dropout?)" if each.is_possible_dropout else ""),
                words.expected_time(each),
                _to_announce(each),
            )
            for each in shown
        ]
        say_table([("Territory", "Now", "Expect", "Announce"), *rows], text_columns=4)
    if len(others) > len(shown):
        say(f"  and {len(others) - len(shown):,} more")
    say()


def say_as_json(found: list[Answer], etrs: list[Row], *, is_replay: bool) -> None:
    """Each caution goes to stderr, once for its territory."""
    records = [
        each.record() | ({"observed_min": each.observed_min} if is_replay else {}) for each in found
    ]
    say_json([*records, *map(as_json, etrs)])
    cautions = (
        f"{each.outlook.territory}: {said}"
        for each in found
        for said in words.cautions(each.outlook)
    )
    for caution in dict.fromkeys(cautions):
        tell(caution)


def say_answers(found: list[Answer], *, is_replay: bool) -> None:
    for position, answer in enumerate(found):
        if position:
            say()
        say_answer(answer, is_replay=is_replay)


def say_answer(answer: Answer, *, is_replay: bool = False) -> None:
    outlook = answer.outlook
    lines = (
        words.expected(outlook),
        f"{outlook.territory}: {words.backlog(outlook)}, {_as_of(outlook, is_replay)}.",
        words.announcement(answer),
        words.what_happened(answer) if is_replay and outlook.customers_out != 0 else None,
        *words.cautions(outlook),
        words.evidence(answer),
    )
    first, *others = filter(None, lines)
    say(first)
    for line in others:
        say(f"  {line}")


def say_labels(found: list[Answer], *, is_replay: bool) -> None:
    """A table for each territory."""
    by_territory = defaultdict(list)
    for answer in found:
        by_territory[answer.outlook.territory].append(answer)
    for position, (territory, own) in enumerate(by_territory.items()):
        first = own[0].outlook
        if position:
            say()
        say(
            f"{territory}, by {own[0].dimension}: when {percent(first.customers_share)} of the "
            f"customers out will be back, {_as_of(first, is_replay)}."
        )
        for caution in words.cautions(first):
            say(f"  {caution}")
        rows = [
            (
                str(each.label),
                *_times(each.outlook, each.observed_min, is_replay),
                _count(each.outlook.open_outages),
                _count(each.outlook.customers_out),
            )
            for each in own
        ]
        header = (str(own[0].dimension).capitalize(), *_headers(first, is_replay))
        say_table([(*header, "Outages", "Customers"), *rows], text_columns=len(header))


def say_etrs(found: list[Row], wholes: list[Answer], *, is_replay: bool) -> None:
    """A table for each territory, with what the outlook of its whole rests on."""
    grounds = {each.outlook.territory: words.grounds(each.outlook) for each in wholes}
    by_territory = defaultdict(list)
    for row in found:
        by_territory[row["territory"]].append((row, Etr._make(row[name] for name in Etr._fields)))
    for position, (territory, own) in enumerate(by_territory.items()):
        first = own[0][1]
        if position:
            say()
        say(f"{territory}: the ETR of each open outage, {_as_of(first, is_replay)}.")
        for caution in [words.GROWING] * first.is_growing + grounds.get(territory, []):
            say(f"  {caution}")
        if any(etr.remaining_bound_min is None for _, etr in own):
            say("  No time is given if it is over 30 days away, or if outages may be gone already.")
        columns = {
            "Outage": [
                r["outage_id"] or f"{r['source_file']} row {r['source_row']}" for r, _ in own
            ],
            f"ETR ({percent(first.confidence)})": [words.promised_time(etr) for _, etr in own],
            "May be as early as": [words.expected_time(etr) for _, etr in own],
            "Restored": [words.actual_time(etr, row.get("observed_min")) for row, etr in own],
            "Own estimate": [words.estimated_time(etr) for _, etr in own],
            "Crew": [CREW_WORDS.get(etr.crew_stage or "", "") for _, etr in own],
        }
        shown = [(header, *cells) for header, cells in columns.items() if any(cells)]
        counts = ("Customers", *(_count(etr.customers) for _, etr in own))
        say_table(list(zip(*shown, counts, strict=True)), text_columns=len(shown))


def _as_of(outlook: Outlook | Etr, is_replay: bool) -> str:
    age = "the newest record by then" if is_replay else words.age(outlook)
    return f"as of {words.as_of(outlook)} ({age})"


def _headers(outlook: Outlook, is_replay: bool) -> list[str]:
    later = "Do not announce yet" if outlook.is_growing else "Announce"
    return ["Expect", f"{later} ({percent(outlook.confidence)})", *["Restored"] * is_replay]


def _times(outlook: Outlook, observed_min: float | None, is_replay: bool) -> list[str]:
    actual = [words.actual_time(outlook, observed_min)] * is_replay
    return [words.expected_time(outlook), words.promised_time(outlook), *actual]


def _count(number: float | None) -> str:
    return "" if number is None else f"{number:,.0f}"


def _to_announce(outlook: Outlook) -> str:
    return "not yet: still growing" if outlook.is_growing else words.promised_time(outlook)
