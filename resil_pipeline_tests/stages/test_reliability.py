import math
from datetime import date, datetime, timedelta
from statistics import mean, stdev

import pytest
from pytest import approx

from resil_pipeline.errors import Refusal
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import COLUMNS, HEADER, build, make_home, warnings, working

SERVED = f"{COLUMNS}[customers_served]\nsystem = 1000"


def indices(folder, rows, settings=SERVED):
    content = HEADER + "".join(f"{start},{end},{count}\n" for start, end, count in rows)
    return build(make_home(folder, settings, {"a.csv": content}), "reliability_indices")


def daily(first_day, day_count, customers=lambda day: 10 + day % 7):
    starts = [first_day + timedelta(days=day) for day in range(day_count)]
    return [(start, start + timedelta(hours=1), customers(k)) for k, start in enumerate(starts)]


def test_only_interruptions_of_over_five_minutes_count(tmp_path):
    ends = {"10:04:59": 1, "10:05:00": 20, "10:05:01": 300}
    rows = [("2024-06-01 10:00:00", f"2024-06-01 {end}", count) for end, count in ends.items()]
    found = working(
        indices(tmp_path, rows), "select saifi, saidi_min, caidi_min, asai from reliability_indices"
    )
    assert found == [approx((0.3, 1.505, 301 / 60, 1 - 1.505 / (366 * 1440)), rel=1e-9)]


def test_an_interruption_counts_whole_on_the_local_day_that_it_began(tmp_path):
    rows = [("2025-01-01T04:00:00Z", "2025-01-01T07:00:00Z", 100)]
    home = indices(tmp_path, rows, f'timezone = "America/New_York"\n{SERVED}')
    assert working(home, "select day, saidi_min from daily_reliability") == [
        (date(2024, 12, 31), 18)
    ]
    assert working(home, "select year, is_partial_year from reliability_indices") == [(2024, True)]


def test_a_day_above_the_threshold_of_earlier_years_is_major(tmp_path):
    before = daily(datetime(2023, 12, 2), 30)
    after = daily(datetime(2024, 1, 1), 2, lambda day: 900 if day else 10)
    logs = [math.log(count * 60 / 1000) for *_, count in before]
    columns = "major_event_threshold_min, major_event_days, saidi_without_major_days_min"
    query = f"select {columns} from reliability_indices order by year"
    assert working(indices(tmp_path / "a", before + after), query) == [
        (None, None, None),
        approx((math.exp(mean(logs) + 2.5 * stdev(logs)), 1, 0.6)),
    ]
    assert working(indices(tmp_path / "b", before[1:] + after), query)[1] == (None, None, None)


def test_a_year_is_partial_if_records_begin_late_stop_early_or_have_a_hole(tmp_path):
    rows = daily(datetime(2020, 2, 1), 800) + daily(datetime(2022, 8, 1), 865)
    found = working(
        indices(tmp_path, rows), "select year, is_partial_year from reliability_indices"
    )
    assert found == [(2020, True), (2021, False), (2022, True), (2023, False), (2024, True)]


def test_customers_served_by_year(tmp_path):
    settings = f"{COLUMNS}[customers_served]\nsystem = {{ 2023 = 100, 2024 = 200 }}"
    rows = [daily(datetime(year, 6, 1), 1)[0] for year in (2023, 2024, 2025)]
    home = indices(tmp_path, rows, settings)
    assert working(home, "select year, saifi from reliability_indices") == [
        (2023, 0.1),
        (2024, 0.05),
    ]
    assert "2025" in warnings(home)["every_year_has_indices"]


def test_a_year_with_no_customers_served_feeds_the_threshold_with_the_nearest_figure(tmp_path):
    before = daily(datetime(2022, 12, 2), 30)
    rows = [*before, *daily(datetime(2024, 1, 1), 1)]
    settings = f"{COLUMNS}[customers_served]\nsystem = {{ 2019 = 7, 2023 = 500, 2024 = 1000 }}"
    logs = [math.log(count * 60 / 500) for *_, count in before]
    home = indices(tmp_path, rows, settings)
    assert working(home, "select year, major_event_threshold_min from reliability_indices") == [
        approx((2024, math.exp(mean(logs) + 2.5 * stdev(logs))))
    ]
    assert working(home, "select day from daily_reliability") == [(date(2024, 1, 1),)]


def test_the_sustained_limit_and_the_reporting_year_are_settings(tmp_path):
    rows = [
        ("2023-06-30 23:59:00", "2023-07-01 00:59:00", 1),
        ("2023-07-01 00:00:00", "2023-07-01 00:03:00", 20),
        ("2024-06-30 10:00:00", "2024-06-30 10:02:59", 300),
    ]
    more = '[reliability]\nsustained_min = 3\nis_limit_sustained = true\nyear_starts = "07-01"'
    home = build(indices(tmp_path, rows, f"{SERVED}\n{more}"), "reliability_breakdown")
    assert working(home, "select year, saifi, asai from reliability_indices") == [
        approx((2022, 0.001, 1 - 0.06 / (365 * 1440)), rel=1e-12),
        approx((2023, 0.02, 1 - 0.06 / (366 * 1440)), rel=1e-12),
    ]
    months = "select year, label, saifi, maifi from reliability_breakdown where dimension = 'month'"
    assert working(home, months) == [
        (2022, "2023-06", 0.001, 0),
        (2023, "2023-07", 0.02, 0),
        (2023, "2024-06", 0, 0.3),
    ]
    assert "every_year_has_indices" not in warnings(home)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        *(
            (f"[reliability]\nyear_starts = {day}", 'year_starts must be .* such as "07-01"')
            for day in ('"02-29"', '"31-01"', '"July"', "7", "2024-07-01")
        ),
        ("[reliability]\nsustained_min = -1", "sustained_min must be greater"),
        ('[dimensions]\nMonth = "M"', "built in"),
        ('[dimensions]\n"a=b" = "M"', "Leave out the ="),
    ],
)
def test_a_wrong_setting_is_refused(tmp_path, lines, said):
    with pytest.raises(Refusal, match=said):
        load_config(make_home(tmp_path, COLUMNS + lines).config_file)
