"""The spans of time in the method's rules. Queries get each as a macro, such as longest_open()."""

from datetime import timedelta

# A record with no end that is older than this is a clerical gap, not an outage.
LONGEST_OPEN = timedelta(days=14)
# A correction moves an outage's start by at most this much. Further apart, one id is two outages.
CORRECTION_WINDOW = timedelta(hours=48)
# A longer event is taken for a chain of unrelated outages.
LONGEST_EVENT = timedelta(days=14)
# A time is ahead if it is later than this after its file arrived. Clocks differ a little, and a
# time whose zone is unknown may be read as up to 14 hours late.
CLOCK_SLACK = timedelta(minutes=10)
ZONE_SLACK = timedelta(hours=15)
# An end that is further ahead is no estimate, but a slip.
LONGEST_ESTIMATE = timedelta(days=30)
# An outage that is back in the polls this soon was out all the while.
LONGEST_DROPOUT = timedelta(hours=6)
# An outage map may go on listing an outage for this long after it has ended.
POLL_LAG = timedelta(hours=1)

MACROS = {
    "clock_slack": CLOCK_SLACK,
    "zone_slack": ZONE_SLACK,
    "longest_estimate": LONGEST_ESTIMATE,
    "longest_dropout": LONGEST_DROPOUT,
    "poll_lag": POLL_LAG,
    "longest_open": LONGEST_OPEN,
    "correction_window": CORRECTION_WINDOW,
    "longest_event": LONGEST_EVENT,
}
