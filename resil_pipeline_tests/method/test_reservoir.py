import numpy as np
import pytest

from resil_pipeline.method.outlook.moments import DAY, MOMENT_STEP, Moments
from resil_pipeline.method.outlook.snapshots import reservoir as sampling
from resil_pipeline.method.outlook.snapshots.reservoir import SAMPLE_SIZE, Reservoir


def territories(seed, count=40, moments=2000):
    """Each moment's size is its own number, by which it is found in a sample."""
    random = np.random.default_rng(seed)
    for number in range(count):
        at = np.arange(moments) * MOMENT_STEP
        over_at = (at + random.exponential(2 * DAY, moments))[:, None]
        size = number * moments + np.arange(moments, dtype=float)
        yield f"T{number}", Moments(at, size, size[:, None], over_at, over_at)


def sample(lenders, known_by):
    reservoir = Reservoir(column=0)
    for name, moments in lenders:
        reservoir.add(name, moments)
    return reservoir.sample(known_by)


def test_a_short_past_is_lent_whole():
    lenders = list(territories(0))
    over = [size for _, own in lenders for size in own.size[own.known_at[:, 0] <= 5 * DAY]]
    assert 0 < len(over) < SAMPLE_SIZE
    assert sorted(sample(lenders, 5 * DAY).size) == over


def test_a_long_past_is_lent_evenly_over_time_and_territories():
    lent = sample(territories(1), 240 * DAY)
    assert len(lent.at) == SAMPLE_SIZE
    assert lent.known_at.max() <= 240 * DAY
    assert np.histogram(lent.at, 8)[0] == pytest.approx(SAMPLE_SIZE / 8, rel=0.15)
    assert np.bincount(lent.size.astype(int) // 2000) == pytest.approx(SAMPLE_SIZE / 40, rel=0.15)


@pytest.mark.parametrize("days", [9, 20, 100, 300])
def test_a_sample_depends_on_neither_the_future_nor_the_order_nor_the_thinning(days, monkeypatch):
    lenders = list(territories(2))
    past = [(name, own.take(own.known_at[:, 0] <= days * DAY)) for name, own in lenders]
    expected = sample(past, days * DAY).size.tolist()
    monkeypatch.setattr(sampling, "_MOST_ADDED", 5000)
    assert sample(reversed(lenders), days * DAY).size.tolist() == expected
