import pandas as pd
import pytest

from resil_pipeline.method.simulate import CUSTOMERS_SERVED, simulate_outages


def simulated(*arguments, **keywords):
    return pd.concat(simulate_outages(*arguments, **keywords), ignore_index=True)


def test_a_seed_gives_the_same_records_and_another_seed_others():
    assert simulated(1, years=1).equals(simulated(1, years=1))
    assert not simulated(1, years=1).equals(simulated(2, years=1))


@pytest.mark.parametrize("row_count", [1, 2, 7, 1000, 12_345])
@pytest.mark.parametrize(("years", "territory_count"), [(5, 3), (0.01, 1), (2, 40)])
def test_the_row_count_is_exact_and_every_outage_lies_within_the_years(
    row_count, years, territory_count
):
    rows = simulated(0, years, territory_count, row_count)
    assert len(rows) == row_count
    assert (rows.started_at < rows.restored_at).all()
    assert rows.restored_at.max() < pd.Timestamp("2026-01-01")
    assert rows.started_at.min() >= pd.Timestamp("2026-01-01") - pd.Timedelta(days=366 * years)


@pytest.mark.parametrize("seed", range(3))
def test_the_default_utility_is_believable(seed):
    rows = simulated(seed)
    assert rows.territory.value_counts().tolist() == [13_000, 8000, 4000]
    assert 0 < rows.duplicated().sum() == rows.outage_id.duplicated().sum() < 250
    assert 0 < rows.customers.isna().mean() < 0.02
    assert rows.customers.mean() > 3 * rows.customers.median()

    largest = []
    for _, own in rows.groupby("territory"):
        event = (own.started_at > own.restored_at.cummax().shift()).cumsum()
        length = own.restored_at.groupby(event).max() - own.started_at.groupby(event).min()
        assert length.max() < pd.Timedelta(days=14)
        assert 0.2 < own.customers.sum() / 5 / CUSTOMERS_SERVED < 2.5
        largest.append(event.value_counts().max())
    assert 200 < max(largest) < 1500


@pytest.mark.parametrize(
    "mistake",
    [{"seed": -1}, {"years": 0}, {"years": float("nan")}, {"territory_count": 0}, {"row_count": 0}],
)
def test_bad_arguments_are_refused_before_any_frame_is_asked_for(mistake):
    with pytest.raises(ValueError):
        simulate_outages(**{"seed": 0, **mistake})
