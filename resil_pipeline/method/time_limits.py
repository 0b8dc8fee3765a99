"""The spans of time in the method's rules. Queries get each as a macro, such as longest_open()."""

from datetime import timedelta

# A record with no end that is older than this is a clerical gap, not an outage.
LONGEST_OPEN = timedelta(days=14)
# A correction moves an outage's start by at most this much. Further apart, one id is two outages.
CORRECTION_WINDOW = timedelta(hours=48)
# A longer event is taken for a chain of unrelated outages.
LONGEST_EVENT = timedelta(days=14)

MACROS = {
    "longest_open": LONGEST_OPEN,
    "correction_window": CORRECTION_WINDOW,
    "longest_event": LONGEST_EVENT,
}
