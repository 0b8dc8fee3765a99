"""`resil outlook`."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resil_pipeline.cli.forecasting import (
    ConfidenceOption,
    JsonOption,
    TerritoryOption,
    checking_usage,
    say_json,
)
from resil_pipeline.cli.terminal import HomeOption, say, tell
from resil_pipeline.errors import quoted

if TYPE_CHECKING:
    from resil_pipeline.results.outlooks import Answer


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
    confidence: ConfidenceOption = 0.95,
    customers_share: Annotated[
        float, typer.Option(metavar="Q", help="The share of the customers out to be restored.")
    ] = 0.9,
    as_json: JsonOption = False,
) -> None:
    """Say when the customers who are out now will be back."""
    from resil_pipeline.cli.outlook_summary import say_answer
    from resil_pipeline.engine.published import open_published
    from resil_pipeline.home.folder import Home
    from resil_pipeline.results import outlook_words, outlooks

    with checking_usage():
        question = outlooks.Question(territory, _time(at), confidence, customers_share)
    with open_published(Home.find(home)) as database:
        answers = outlooks.answers(database, question)
        notes = [] if answers else [outlooks.why_none(database, question)]
        if database.value("select is_simulated from publication"):
            notes.insert(0, "These data are simulated. They describe no real utility.")
    for note in notes:
        (tell if as_json else say)(note)
    if as_json:
        say_json([_record(answer, is_replay=at is not None) for answer in answers])
        for answer in answers:
            for caution in outlook_words.cautions(answer.outlook):
                tell(f"{answer.outlook.territory}: {caution}")
        return
    for number, answer in enumerate(answers):
        if number or notes:
            say()
        say_answer(answer, is_replay=at is not None)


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


def _record(answer: "Answer", *, is_replay: bool) -> dict[str, Any]:
    record = {
        key: value.isoformat() if isinstance(value, datetime) else value
        for key, value in answer.outlook._asdict().items()
    }
    return record | ({"observed_min": answer.observed_min} if is_replay else {})
