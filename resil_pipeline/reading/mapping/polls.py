"""Whether a table lists the outages that were out at each poll of a map."""

import pandas as pd

from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.labels import find_id
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal
from resil_pipeline.reading.mapping.times import Time, find_durations


def propose_polls(
    times: list[Time], columns: list[Profile], proposal: Proposal, *, is_file_timed: bool
) -> bool:
    """Maps the poll's time and the start, if these are polls: which have no end."""
    times = [time for time in times if not time.is_empty]
    if find_durations(columns) or any("end" in t.roles and not t.says(words.POLL) for t in times):
        return False
    ids = find_id(columns)
    polled = next((time for time in times if _is_of_polls(time, times, ids)), None)
    others = [time for time in times if time is not polled]
    named, unnamed, reported = _possible_starts(others)
    if len(named[:1] + unnamed) > 1:
        return False  # The other may be an end, in words that we do not know.
    starts = named or unnamed or reported
    is_listed = bool(ids or any(time.roles or time.says(words.OUTAGE) for time in starts))
    if not is_listed or not (polled or is_file_timed):
        return False
    proposal.chosen.append(polled.line("polled") if polled else Line("polled", ()))
    propose_start_of_polls(others, proposal)
    return True


def propose_start_of_polls(times: list[Time], proposal: Proposal) -> None:
    """`times` are without that of the polls."""
    named, unnamed, reported = _possible_starts([time for time in times if not time.is_empty])
    starts = named or unnamed or reported
    is_certain = len(starts) == 1 or sum(not time.is_doubtful for time in starts) == 1
    proposal.settle("start", [time.line("start") for time in starts], is_certain=is_certain)


def _possible_starts(times: list[Time]) -> tuple[list[Time], list[Time], list[Time]]:
    """Those that say so, those that say nothing, and those of a report."""
    times = [time for time in times if not time.says(words.UPDATED, words.POLL)]
    return (
        [time for time in times if "start" in time.roles],
        [time for time in times if not time.roles and not time.is_doubtful],
        [time for time in times if time.says(words.REPORTED)],
    )


def _is_of_polls(time: Time, times: list[Time], ids: Profile | None) -> bool:
    """It says so, or outages are seen again at times that they share."""
    has_start = any("start" in other.roles and not other.says(words.POLL) for other in times)
    moments = time.moments.dropna()
    seen = moments.groupby(ids.cells["cell"]).nunique() if ids else pd.Series(dtype=int)
    recurs = bool((seen > 1).any())
    if time.says(words.POLL):
        is_place = (
            not has_start and ids is not None and len(moments) == seen.size * moments.nunique()
        )
        is_single = moments.nunique() == 1 and ids is not None and ids.says(words.OUTAGE)
        return has_start or is_single or (recurs and not (is_place and seen.size > 1))
    is_bare = not time.roles and all(
        c.says_only(words.TIME, words.REPLY_TIME) for c in time.columns
    )
    return is_bare and recurs and (time.is_even or len(moments) > 1.2 * moments.nunique())
