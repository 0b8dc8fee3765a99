"""Outlooks in the terminal."""

from resil_pipeline.cli.terminal import say, say_table
from resil_pipeline.engine.database import Database
from resil_pipeline.results import outlook_words as words
from resil_pipeline.results.outlooks import Answer, Question, answers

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
                words.promised_time(each),
            )
            for each in shown
        ]
        say_table([("Territory", "Now", "Expect", "95% bound"), *rows], text_columns=4)
    if len(others) > len(shown):
        say(f"  and {len(others) - len(shown):,} more")
    say()


def say_answer(answer: Answer, *, is_replay: bool = False) -> None:
    outlook = answer.outlook
    age = "the newest record by then" if is_replay else words.age(outlook)
    say(f"{outlook.territory}: {words.backlog(outlook)}, as of {words.as_of(outlook)} ({age}).")
    for line in (
        words.expected(outlook),
        words.announcement(answer),
        words.what_happened(answer) if is_replay and outlook.customers_out != 0 else None,
        *words.cautions(outlook),
        words.evidence(answer),
    ):
        if line:
            say(f"  {line}")
