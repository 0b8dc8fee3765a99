import pandas as pd
import pytest

from resil_pipeline.method.simulate import simulate_outages
from resil_pipeline_tests.forecast_homes import SETTINGS
from resil_pipeline_tests.homes import build, make_home, working, write_file

TABLES = ("outlook_trials", "outlook_backtest")


@pytest.mark.slow
def test_a_change_retries_its_territory_and_those_that_borrow_but_no_other(tmp_path):
    [large], [other], [small] = (
        simulate_outages(seed, 2, 1, rows) for seed, rows in ((1, 16_000), (2, 16_000), (3, 1500))
    )
    outages = pd.concat([large, other.assign(territory="Other"), small.assign(territory="Small")])
    is_late = (outages.territory == "Riverside") & (outages.started_at < "2024-04-01")
    files = {"most.csv": outages[~is_late].to_csv(), "late.csv": outages[is_late].to_csv()}
    settings = SETTINGS.partition("[pools]")[0]
    home = build(make_home(tmp_path / "a", settings, {"most.csv": files["most.csv"]}), *TABLES)
    borrowed = "from outlook_trials where territory = 'Small' order by all"
    before = working(home, borrowed)

    write_file(home.inbox / "late.csv", files["late.csv"])
    build(home, *TABLES)
    first = build(make_home(tmp_path / "b", settings, files), *TABLES)
    for table in TABLES:
        query = f"from {table} order by all"
        assert working(home, query) == working(first, query)
    assert working(home, borrowed) != before
    [(retried, kept)] = working(
        home,
        "select count_if(territory != 'Other'), count_if(territory = 'Other') from outlook_trials",
    )
    rebuilt = dict(working(home, "select table_name, rebuilt_row_count from build_records"))
    assert kept and rebuilt["outlook_trials"] == retried
