import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resil_pipeline.method.decompose import decompose


@pytest.mark.parametrize("sign", [1, -1])
def test_rises_go_to_the_outage_process_and_falls_to_the_restore_process(sign):
    outages, restores = decompose(sign * np.array([30, 100, 60, 80, 0]))
    assert outages.tolist() == [30, 100, 100, 120, 120]
    assert restores.tolist() == [0, 0, 40, 40, 120]


@settings(derandomize=True, database=None)
@given(st.lists(st.integers(0, 1000), max_size=30))
def test_the_processes_rise_one_at_a_time_and_give_back_the_curve(readings):
    outages, restores = decompose(readings)
    assert (outages - restores).tolist() == readings
    assert (np.minimum(np.diff(outages, prepend=0), np.diff(restores, prepend=0)) == 0).all()


@pytest.mark.parametrize("readings", [[1, np.nan], [1, np.inf], [1, -1], [[1, 2]], 3])
def test_what_is_no_curve_is_refused(readings):
    with pytest.raises(ValueError):
        decompose(readings)
