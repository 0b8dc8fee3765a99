import pandas as pd
import pytest

from resil_pipeline.method.simulate import simulate_outages
from resil_pipeline_tests.homes import build, make_home, working, write_file

TABLES = ("outlook_trials", "estimate_trials", "outlook_backtest", "estimate_scores")
SETTINGS = """
[columns]
start = "started_at"
end = "restored_at"
territory = "territory"
customers = "customers"
estimate = "estimate"

[dimensions]
town = "cause"
"""


@pytest.mark.soak
def test_the_backtests_run_again_only_where_the_settled_history_changes(tmp_path):
    def rebuilt_after(name, rows):
        files[name] = rows.to_csv()
        write_file(home.inbox / name, files[name])
        build(home, *TABLES)
        counts = dict(working(home, "select table_name, rebuilt_row_count from build_records"))
        working(home, "drop table if exists changed_places")
        return [counts[table] for table in TABLES[:2]]

    def counts_in(territories):
        query = "select count(*) from {} where territory in ?"
        return [working(home, query.format(table), territories)[0][0] for table in TABLES[:2]]

    outages = pd.concat(simulate_outages(1, 2, 2))
    outages["estimate"] = outages.started_at + pd.Timedelta(hours=3)
    start, both = outages.started_at, ["Riverside", "Hillcrest"]
    is_late = (outages.territory == "Riverside") & (start < "2024-04-01")
    files, home = {}, make_home(tmp_path / "a", SETTINGS)
    rebuilt_after("most.csv", outages[~is_late & (start < "2025-11-10")])
    assert all(counts_in(["Hillcrest"]))

    assert rebuilt_after("most.csv", outages[~is_late & (start < "2025-11-20")][::-1]) == [0, 0]
    assert rebuilt_after("late.csv", outages[is_late]) == counts_in(["Riverside"])
    assert rebuilt_after("most.csv", outages[~is_late]) == counts_in(both)

    first = build(make_home(tmp_path / "b", SETTINGS, files), *TABLES)
    for table in TABLES:
        query = f"from {table} order by all"
        assert working(home, query) == working(first, query)
