import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from resil_pipeline.method.distance import link_outages

KM_PER_DEGREE = 6371 * np.pi / 180


def by_all_pairs(territory, started, ended, latitude, longitude, within_km):
    north, east = np.radians(latitude), np.radians(longitude)
    haversine = (
        np.sin((north[:, None] - north) / 2) ** 2
        + np.cos(north[:, None]) * np.cos(north) * np.sin((east[:, None] - east) / 2) ** 2
    )
    has_place = (latitude != 0) | (longitude != 0)
    is_linked = (
        (2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1))) <= within_km)
        & (started[:, None] <= ended)
        & (ended[:, None] >= started)
        & (territory[:, None] == territory)
        & has_place[:, None]
        & has_place
    )
    group = connected_components(is_linked)[1]
    return np.unique(group, return_index=True)[1][group]


def link(rows, within_km):
    territory, started, ended, latitude, longitude = map(np.array, zip(*rows, strict=True))
    return link_outages(territory, started, ended, latitude, longitude, within_km).tolist()


@settings(derandomize=True, deadline=None, max_examples=120, database=None)
@given(
    seed=st.integers(0, 10**6),
    count=st.sampled_from([1, 2, 10, 60, 400]),
    middle=st.sampled_from([(49, -123), (0, 0), (89, 10), (-20, 179.99)]),
    within_km=st.sampled_from([0.001, 1, 16, 30_000]),
    spread=st.sampled_from([0.3, 1, 4]),
    longest=st.sampled_from([1, 5, 60]),
)
def test_groups_are_those_of_comparing_all_pairs(seed, count, middle, within_km, spread, longest):
    random = np.random.default_rng(seed)
    degrees = min(spread * within_km / KM_PER_DEGREE, 60)
    latitude = np.clip(middle[0] + random.uniform(-degrees, degrees, count), -90, 90)
    longitude = (middle[1] + random.uniform(-degrees, degrees, count) + 180) % 360 - 180
    latitude[random.random(count) < 0.05] = np.nan
    started = random.integers(-30, 30, count)
    ended = started + random.integers(0, longest + 1, count)
    outages = (random.integers(0, 2, count), started, ended, latitude, longitude, within_km)

    assert link_outages(*outages).tolist() == by_all_pairs(*outages).tolist()


@pytest.mark.parametrize("seed", range(40))
def test_dense_clumps_join_only_through_a_pair_that_is_both_near_and_out_together(seed):
    random = np.random.default_rng(seed)
    count = 700
    side = np.arange(count) % 2
    km = side * 10.3 + random.uniform(0, 0.2, count)
    started = random.integers(0, 1000, count)
    ended = started + random.integers(0, 2000, count)
    # A few brief outages lean toward the other clump, and reach only one another.
    leaning = random.choice(count, 8, replace=False)
    km[leaning] = np.where(side[leaning], 10.22, 0.25)
    ended[leaning] = started[leaning] + random.integers(0, 120, 8)
    outages = (side * 0, started, ended, 45 + km / KM_PER_DEGREE, np.full(count, 7.0), 10)

    assert link_outages(*outages).tolist() == by_all_pairs(*outages).tolist()


def test_outages_that_touch_in_time_are_linked_and_a_moment_later_are_not():
    assert link([(0, 0, 5, 45.0, 7.0), (0, 5, 9, 45.0, 7.1), (0, 10, 12, 45.0, 7.0)], 16) == [
        0,
        0,
        2,
    ]


def test_outages_with_no_place_or_at_zero_zero_are_linked_to_nothing():
    rows = [(0, 0, 5, 0.0, 0.0), (0, 0, 5, 0.0, 0.0), (0, 0, 5, 0.0, 0.01), (0, 0, 5, np.nan, 0.01)]
    assert link(rows, 16) == [0, 1, 2, 3]


def test_no_outages_give_no_labels():
    none = np.zeros(0, dtype=np.int64)
    assert link_outages(none, none, none, none * 1.0, none * 1.0, 16).tolist() == []


@pytest.mark.parametrize("within_km", [0, -1, np.nan, np.inf])
def test_a_distance_that_is_not_a_positive_number_is_refused(within_km):
    with pytest.raises(ValueError, match="within_km"):
        link([(0, 0, 5, 45.0, 7.0)], within_km)
