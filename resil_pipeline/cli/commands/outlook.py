"""`resil outlook`."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated

import typer

from resil_pipeline.cli.forecasting import (
    JsonOption,
    TerritoryOption,
    checking_usage,
)
from resil_pipeline.cli.terminal import HomeOption, say, tell, warn
from resil_pipeline.errors import quoted


def outlook(
    home: HomeOption = None,
    territory: TerritoryOption = None,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help='Replay a moment, such as "2024-03-08 09:00": local, unless it has an offset.',
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="DIMENSION",
            help="An outlook for each label, such as each town. With `outage`, each outage's ETR.",
        ),
    ] = None,
    together: Annotated[
        bool, typer.Option("--together", help="One outlook for the whole pool in --territory.")
    ] = False,
    confidence: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="How often the time to announce should hold: 0.95, or for ETRs outage_confidence.",
        ),
    ] = None,
    customers_share: Annotated[
        float, typer.Option(metavar="Q", help="The share of the customers out to be restored.")
    ] = 0.9,
    as_json: JsonOption = False,
) -> None:
    """Say when the customers who are out now will be back."""
    from resil_pipeline.cli import outlook_summary
    from resil_pipeline.engine.published import open_published
    from resil_pipeline.home.folder import Home
    from resil_pipeline.results import outlooks
    from resil_pipeline.results.status import stopped_notices

    with checking_usage():
        asked = outlooks.TABLED_CONFIDENCE if confidence is None else confidence
        question = outlooks.Question(territory, _time(at), asked, customers_share, by, together)
    answers, etrs, is_replay = [], [], at is not None
    with open_published(Home.find(home)) as database:
        if not outlooks.is_by_outage(database, by):
            answers = outlooks.answers(database, question)
        elif confidence is None:
            etrs = outlooks.etrs(
                database, replace(question, confidence=outlooks.etr_confidence(database))
            )
        else:
            etrs = outlooks.etrs(database, question)
        if etrs and not as_json:
            answers = outlooks.answers(database, outlooks.Question(territory, question.at))
        notes = [] if answers or etrs else [outlooks.why_none(database, question)]
        if database.value("select is_simulated from publication"):
            notes.insert(0, "These data are simulated. They describe no real utility.")
    for notice in [] if is_replay else stopped_notices(Home.find(home)):
        warn(notice)
    for note in notes:
        (tell if as_json else say)(note)
    if as_json:
        outlook_summary.say_as_json(answers, etrs, is_replay=is_replay)
        return
    if notes and (answers or etrs):
        say()
    if by is None:
        outlook_summary.say_answers(answers, is_replay=is_replay)
    elif etrs:
        outlook_summary.say_etrs(etrs, answers, is_replay=is_replay)
    else:
        outlook_summary.say_labels(answers, is_replay=is_replay)


def _time(text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        time = None
    # At the ends of the calendar, a change of zone would overflow.
    if time is None or not 1 < time.year < 9999:
        raise ValueError(
            f'--at cannot read {quoted(text)}. Write a time as "2024-03-08 09:00", or with an '
            'offset as "2024-03-08 09:00-05:00".'
        )
    return time
