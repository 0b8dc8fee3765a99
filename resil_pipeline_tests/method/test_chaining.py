import numpy as np
import pandas as pd
import pytest

from resil_pipeline.method.chaining import RULES, first_unchained_rule

HOUR = 3_600_000_000


def outages(every_h, lasting_h, *, count=2000, has_places=True):
    """Each a hundred kilometres from the last few."""
    started = np.arange(count) * every_h * HOUR
    north = np.arange(count) % 40 + 1.0 if has_places else np.nan
    times = {"started": started, "ended": started + lasting_h * HOUR}
    return pd.DataFrame({"territory": 1, **times, "latitude": north, "longitude": north})


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        (outages(4, 3), RULES[0]),
        (outages(4, 4, count=999), RULES[0]),
        (outages(4, 4), RULES[1]),
        (outages(3, 4), RULES[2]),
        (outages(3, 4, has_places=False), None),
    ],
)
def test_the_first_rule_that_chains_no_territory_is_chosen(given, rule):
    assert first_unchained_rule(given) == rule
