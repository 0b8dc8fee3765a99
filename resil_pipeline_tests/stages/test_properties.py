"""The SQL against the naive method, on small outages full of ties, touches and nesting."""

import random
from collections import defaultdict
from itertools import groupby
from statistics import mean, stdev

import pytest
from pytest import approx

from resil_pipeline_tests.homes import COLUMNS, at, build, make_home, working
from resil_pipeline_tests.stages import naive

pytestmark = pytest.mark.slow

SETTINGS = f'{COLUMNS}territory = "case"\nid = "id"\nlatitude = "y"\nlongitude = "x"\n'


def random_cases(seed, count):
    """A home takes a while to build, so each holds many cases as its territories."""
    chance = random.Random(seed)

    def outage():
        start, customers = chance.randint(0, 20), chance.choice([0, 1, chance.randint(0, 50)])
        return 15 * start, 15 * (start + chance.randint(1, 6)), customers

    return [[outage() for _ in range(chance.randint(1, 12))] for _ in range(count)]


def home_of(folder, cases, more=""):
    rows = [("case", "start", "end", "customers", "id", "y", "x", "row")] + [
        (f"c{number:02}", at(start), at(end), count, count % 5, 40 + count / 100, -70, i)
        for number, outages in enumerate(cases)
        for i, (start, end, count) in enumerate(outages)
    ]
    return make_home(folder, SETTINGS + more, {"a.csv": rows})


def spread(values):
    return approx(mean(values)), approx(stdev(values), abs=1e-5) if len(values) > 1 else None


@pytest.mark.parametrize("cap", [None, 30])
@pytest.mark.parametrize("is_net", [False, True])
def test_events_curves_metrics_and_statistics(cap, is_net, tmp_path_factory):
    cases = random_cases(f"{cap} {is_net}", 40)
    more = f'[events]\nsimultaneous = "{"net" if is_net else "count"}"\n'
    home = home_of(
        tmp_path_factory.mktemp("home"), cases, more + ("cap_hours = 0.5" if cap else "")
    )
    build(home, "process_statistics", "process_constants")
    events = [
        (f"c{number:02}", event)
        for number, outages in enumerate(cases)
        for event in naive.events_of(outages, cap or float("inf"))
    ]

    metrics = [naive.metrics_of(event, is_net) for _, event in events]
    found = working(home, f"select {', '.join(metrics[0])} from event_metrics order by event_id")
    assert found == [approx(tuple(each.values())) for each in metrics]

    assert working(
        home,
        "select changed_at, outage_process, restore_process, resilience_curve, "
        "customer_outage_process, customer_restore_process, customer_resilience_curve "
        "from event_curves order by event_id, changed_at",
    ) == [
        (at(moment), o, r, r - o, off, on, on - off)
        for _, event in events
        for moment, o, r, off, on in naive.curve_of(event, is_net)
    ]

    gaps = [naive.gaps_of(event, is_net) for _, event in events]
    assert working(
        home,
        "select outage_gap_min, restore_gap_min from process_samples order by event_id, position",
    ) == [gap for own in gaps for gap in own]

    by_size, delays, customers = defaultdict(list), defaultdict(list), defaultdict(list)
    for (territory, event), own, measured in zip(events, gaps, metrics, strict=True):
        if own:
            by_size[territory, len(own) + 1] += own
            delays[territory].append(measured["first_restore_delay_min"])
            customers[territory] += [count for *_, count in event]
    assert working(home, "select * exclude (is_pool, event_count) from process_statistics") == [
        (*key, len(own), *spread([gap[0] for gap in own]), *spread([gap[1] for gap in own]))
        for key, own in sorted(by_size.items())
    ]
    constants = dict(working(home, "select (territory, quantity), value from process_constants"))
    for measure, samples in [("first_restore_delay", delays), ("customers", customers)]:
        for territory, values in samples.items():
            found = [constants.get((territory, f"{measure}_{kind}")) for kind in ("mean", "sd")]
            assert tuple(found) == spread(values)


CAP, NEAR, NET = "cap_hours = 0.25", "within_km = 9", 'simultaneous = "net"'


@pytest.mark.parametrize(
    ("events", "repeated_ids"),
    [([], "steps"), ([CAP, NEAR, NET], "steps"), ([NEAR], "separate"), ([CAP, NET], "separate")],
)
def test_no_way_of_forming_events_changes_customer_hours(events, repeated_ids, tmp_path_factory):
    cases = random_cases(str(events), 40)
    more = "\n".join([f'[records]\nrepeated_ids = "{repeated_ids}"\n[events]', *sorted(events)])
    home = build(home_of(tmp_path_factory.mktemp("home"), cases, more), "event_metrics")
    assert working(
        home, "select sum(customer_hours) from event_metrics group by territory order by territory"
    ) == [(approx(naive.metrics_of(outages)["customer_hours"]),) for outages in cases]


def test_exact_snapshots_give_the_customer_curve_of_their_records(tmp_path_factory):
    cases = random_cases(0, 80)
    readings = [("case", "time", "out")] + [
        (f"c{number:02}", at(moment), off - on)
        for number, outages in enumerate(cases)
        for moment, _, _, off, on in naive.curve_of(outages)
    ]
    mapping = '[columns]\ntime = "time"\ncustomers_out = "out"\nterritory = "case"'
    homes = [
        home_of(tmp_path_factory.mktemp("records"), cases),
        make_home(tmp_path_factory.mktemp("snapshots"), mapping, {"a.csv": readings}),
    ]

    def steps(home):
        points = working(
            build(home, "event_curves"),
            "select territory, customer_resilience_curve, changed_at from event_curves "
            "join events using (event_id) order by territory, changed_at",
        )
        changes = [next(run) for _, run in groupby(points, key=lambda point: point[:2])]
        # Outages of no customers begin an event with a curve that is still at 0.
        by_case = [list(run) for _, run in groupby(changes, key=lambda point: point[0])]
        return [point for run in by_case for point in (run if run[0][1] else run[1:])]

    assert steps(homes[0]) == steps(homes[1])
