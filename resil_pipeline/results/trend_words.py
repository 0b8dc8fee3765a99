"""Whether restoration is getting faster, in the sentence that the terminal and the report share."""

from resil_pipeline.engine.database import Database

_TRENDS = """
    select
        territory, min(year) as first_year, max(year) as last_year, sum(event_count) as event_count,
        any_value(columns('^(yearly_factor|verdict)'))
    from restoration_trend group by territory
"""


def verdicts(database: Database) -> dict[str, str]:
    """By territory. Within one year, a trend would be that of the seasons, and is not told."""
    sentences = {}
    for row in database.select(_TRENDS):
        if row["first_year"] == row["last_year"] or row["yearly_factor"] is None:
            continue
        change, low, high = (row[f"yearly_factor{end}"] - 1 for end in ("", "_low", "_high"))
        opening = {
            "faster": f"Restoration is getting faster: the wait has fallen by {-change:.1%} a year",
            "slower": f"Restoration is getting slower: the wait has risen by {change:.1%} a year",
        }.get(row["verdict"], "There is no clear change in how long customers wait")
        interval = f"{low:+.1%} to {high:+.1%} a year" if high < 10 else "too wide to tell"
        sentences[row["territory"]] = (
            f"{opening} in storms of the same size ({row['event_count']:,} storms of "
            f"{row['first_year']} to {row['last_year']}; 90% interval {interval})."
        )
    return sentences
