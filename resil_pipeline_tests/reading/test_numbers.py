import pytest

from resil_pipeline_tests.homes import COLUMNS, warnings
from resil_pipeline_tests.reading.reading import kept, read, refusal, rejected, workbook

TIMES = ("2024-06-01 10:00", "2024-06-01 11:00")


def file_of(cells, delimiter=";"):
    rows = [
        ("start", "end", "n", "row"),
        *((*TIMES, f'"{c}"', str(i)) for i, c in enumerate(cells)),
    ]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def mapping(field):
    return f'[columns]\nstart = "start"\nend = "end"\n{field} = "n"\n'


@pytest.mark.parametrize(
    ("field", "delimiter", "cells", "numbers"),
    [
        ("customers", ",", ["1,234", "12.0", "1,234,567"], [1234, 12, 1234567]),
        ("customers", ";", ["1.234", "12"], [1234, 12]),
        ("customers", ";", ["1,234", "12"], [1234, 12]),
        ("customers", ";", ["1 234", "1\u202f234", "1'234", "1.2e3"], [1234, 1234, 1234, 1200]),
        ("customers", ",", ["12.000", "1234.000"], [12, 1234]),
        ("load_mw", ";", ["1.234,5", "1.234", "0,5", "1,234"], [1234.5, 1234, 0.5, 1.234]),
        ("load_mw", ";", ["1,234.5", "1.234", "1,234"], [1234.5, 1.234, 1234]),
        ("load_mw", ",", ["\uff11\uff12.\uff15"], [12.5]),
        ("load_mw", ",", ["1.234", "5"], [1.234, 5]),
    ],
)
def test_a_column_of_numbers_is_judged_as_a_whole(field, delimiter, cells, numbers, tmp_path):
    assert kept(read(tmp_path, file_of(cells, delimiter), mapping(field)), field) == numbers


@pytest.mark.parametrize(
    ("field", "cells"),
    [
        ("load_mw", ["1.234"]),
        ("customers", ["12.000", "5.000"]),
        ("load_mw", ["1,5", "2.5", "1.234"]),
    ],
)
def test_an_open_decimal_mark_is_refused_until_it_is_set(field, cells, tmp_path):
    assert "decimal_mark" in refusal(tmp_path, file_of(cells), mapping(field))
    home = read(tmp_path, file_of(cells), f'{mapping(field)}[records]\ndecimal_mark = "."')
    assert kept(home, field)[-1] == float(cells[-1])


def test_a_workbooks_own_numbers_are_never_regrouped(tmp_path):
    rows = [("start", "end", "n"), (*TIMES, 1.234), (*TIMES, "1.234,5")]
    home = read(tmp_path, {"a.xlsx": workbook(data=rows)}, mapping("load_mw"))
    assert kept(home, "load_mw") == [1.234, 1234.5]


def test_one_typo_does_not_turn_thousands_of_customers_into_fractions(tmp_path):
    home = read(tmp_path, file_of(["1,234", "2,500", "1,23"]), mapping("customers"))
    assert (kept(home, "customers"), rejected(home)) == ([1234, 2500], [(4, "bad_number")])


def test_hidden_counts_and_errors_are_blank_with_a_warning_that_quotes_them(tmp_path):
    cells = ["≤ 3", "Fewer than 20", "moins de 5", "5 or fewer", "#DIV/0!", "#¡REF!", "#WERT!"]
    home = read(tmp_path, file_of([*cells, "7"]), mapping("customers"))
    assert kept(home, "customers, is_customers_blank") == [(0, True)] * len(cells) + [(7, False)]
    told = warnings(home)["files_are_read_without_doubt"]
    assert '"≤ 3"' in told
    assert '"#DIV/0!"' in told


def test_blank_counts_are_zero_and_bad_ones_set_aside(tmp_path):
    blanks = ["", " ", "NA", "n/a", "NULL", "NaN", "None", "UNKNOWN", "-"]
    bad = ["-5", "about 5", "inf", "1e99", "0x1F", "1_000", ">5", "1,23,4"]
    home = read(tmp_path, file_of(blanks + bad), mapping("customers"))
    assert kept(home, "customers, is_customers_blank") == [(0, True)] * len(blanks)
    assert rejected(home, "reason, detail") == [("bad_number", f"customers: {b}") for b in bad]


@pytest.mark.parametrize(("field", "unit"), [("duration_min", 1), ("duration_hours", 60)])
def test_durations(field, unit, tmp_path):
    cells = ["1,5", "1:30", "100:00:30", "", "-2", "0", "long", "1e30"]
    rows = [("start", "n"), *((f"2024-06-01 1{i}:00", cell) for i, cell in enumerate(cells))]
    home = read(tmp_path, rows, f'[columns]\nstart = "start"\n{field} = "n"')
    assert kept(home, "epoch(restored_at - started_at) / 60") == [1.5 * unit, 90, 6000.5]
    assert [reason for _, reason in rejected(home)] == [
        *("not_restored", "ends_before_start", "zero_duration", "bad_end", "bad_end")
    ]


def test_durations_in_words(tmp_path):
    minutes = {
        **{"2 hrs 5 mins": 125, "1 day 02:03:00": 1563, "0 days,8 hrs,53 min": 533, "90s": 1.5},
        **{"1 Std. 30 Min.": 90, "1,5 h": 90, "1h05": 65, "PT1H30M": 90, "P1DT2H": 1560},
        **{"2 jours et 3 heures": 3060, "1 ora e 10 minuti": 70, "2 días": 2880, "600": 10},
    }
    bad = ["2 months", "1h 2h", "about 2h", "1.2.3h"]
    rows = [("start", "n"), *((TIMES[0], cell) for cell in [*minutes, *bad])]
    home = read(tmp_path, rows, '[columns]\nstart = "start"\nduration_s = "n"')
    assert kept(home, "epoch(restored_at - started_at) / 60") == list(minutes.values())
    assert rejected(home, "reason, detail") == [("bad_end", f"duration: {cell}") for cell in bad]


def test_with_no_customer_column_customers_are_null(tmp_path):
    home = read(tmp_path, file_of(["5"]), COLUMNS.replace('customers = "customers"', ""))
    assert kept(home, "customers, is_customers_blank") == [(None, False)]
