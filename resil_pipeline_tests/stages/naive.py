"""The method written as plainly as possible, for the SQL to be held against.

An outage is (start, end, customers), with times in minutes.
"""

from itertools import pairwise


def events_of(outages, cap=float("inf")):
    events = []
    for outage in sorted(outages):
        if events and any(outage[0] <= min(end, start + cap) for start, end, _ in events[-1]):
            events[-1].append(outage)
        else:
            events.append([outage])
    return events


def times_of(event, is_net=False):
    begun, restored = sorted(o[0] for o in event), sorted(o[1] for o in event)
    for moment in list(begun) if is_net else ():
        if moment in restored:
            begun.remove(moment)
            restored.remove(moment)
    return begun, restored


def curve_of(event, is_net=False):
    """At each moment of change: O, R, and the same for customers."""
    begun, restored = times_of(event, is_net)
    return [
        (
            moment,
            sum(time <= moment for time in begun),
            sum(time <= moment for time in restored),
            sum(customers for start, _, customers in event if start <= moment),
            sum(customers for _, end, customers in event if end <= moment),
        )
        for moment in sorted({time for outage in event for time in outage[:2]})
    ]


def metrics_of(event, is_net=False):
    o, r = times_of(event, is_net)
    n, curve = len(o), curve_of(event, is_net)
    return {
        "outage_count": n,
        "first_restore_delay_min": r[0] - o[0],
        "restore_duration_min": r[-1] - r[0],
        "event_duration_min": r[-1] - o[0],
        "overlap_fraction": (o[-1] - r[0]) / (r[-1] - o[0]) if n > 1 else None,
        "outage_rate_per_h": 60 * (n - 1) / (o[-1] - o[0]) if o[-1] > o[0] else None,
        "restore_rate_per_h": 60 * (n - 1) / (r[-1] - r[0]) if r[-1] > r[0] else None,
        "peak_outages": max(point[1] - point[2] for point in curve),
        "peak_customers_out": max(point[3] - point[4] for point in curve),
        "customers_interrupted": sum(customers for *_, customers in event),
        "customer_hours": sum(customers * (end - start) for start, end, customers in event) / 60,
    }


def gaps_of(event, is_net=False):
    begun, restored = times_of(event, is_net)
    return [
        (o2 - o1, r2 - r1)
        for (o1, o2), (r1, r2) in zip(pairwise(begun), pairwise(restored), strict=True)
    ]
