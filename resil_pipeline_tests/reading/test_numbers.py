import pytest

from resil_pipeline_tests.homes import COLUMNS, at, warnings
from resil_pipeline_tests.reading.reading import held, kept, read_each, rejected, workbook

TIMES = ("2024-06-01 10:00", "2024-06-01 11:00")


def file_of(cells, delimiter=";"):
    rows = [
        ("start", "end", "n", "row"),
        *((*TIMES, f'"{c}"', str(i)) for i, c in enumerate(cells)),
    ]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def mapping(field):
    return f'[columns]\nstart = "start"\nend = "end"\n{field} = "n"\n'


WHOLE_COLUMNS = [
    ("customers", ",", ["1,234", "12.0", "1,234,567"], [1234, 12, 1234567]),
    ("customers", ";", ["1.234", "12"], [1234, 12]),
    ("customers", ";", ["1,234", "12"], [1234, 12]),
    ("customers", ";", ["1 234", "1\u202f234", "1'234", "1.2e3"], [1234, 1234, 1234, 1200]),
    ("customers", ",", ["12.000", "1234.000"], [12, 1234]),
    ("load_mw", ";", ["1.234,5", "1.234", "0,5", "1,234"], [1234.5, 1234, 0.5, 1.234]),
    ("load_mw", ";", ["1,234.5", "1.234", "1,234"], [1234.5, 1.234, 1234]),
    ("load_mw", ",", ["\uff11\uff12.\uff15"], [12.5]),
    ("load_mw", ",", ["1.234", "5"], [1.234, 5]),
]
OPEN_MARKS = [
    ("load_mw", ["1.234"]),
    ("customers", ["12.000", "5.000"]),
    ("load_mw", ["1,5", "2.5", "1.234"]),
]
HIDDEN = ["≤ 3", "Fewer than 20", "moins de 5", "5 or fewer", "#DIV/0!", "#¡REF!", "#WERT!"]
BLANKS = ["", " ", "NA", "n/a", "NULL", "NaN", "None", "UNKNOWN", "-"]
BAD_COUNTS = ["-5", "about 5", "inf", "1e99", "0x1F", "1_000", ">5", "1,23,4"]
DURATIONS = ["1,5", "1:30", "100:00:30", "", "-2", "0", "long", "1e30"]
IN_WORDS = {
    **{"2 hrs 5 mins": 125, "1 day 02:03:00": 1563, "0 days,8 hrs,53 min": 533, "90s": 1.5},
    **{"1 Std. 30 Min.": 90, "1,5 h": 90, "1h05": 65, "PT1H30M": 90, "P1DT2H": 1560},
    **{"2 jours et 3 heures": 3060, "1 ora e 10 minuti": 70, "2 días": 2880, "600": 10},
}
BAD_WORDS = ["2 months", "1h 2h", "about 2h", "1.2.3h", "P1M", "P0Y1M0DT1H", "1.25:00:00"]
A_DAY_AND_MORE = [
    *("1.02:30:30", "1.02:30:30.0000000", "1:02:30:30", "+01 02:30:30.000000", "1 2:30:30"),
    *("+000000001 02:30:30.000000000", "1 days 02:30:30.000000", "1 day, 2:30:30"),
    *("P0Y0M1DT2H30M30S", "P1DT2H30M30.000S", "P0DT26H30M30S"),
]
MINUTES = "epoch(restored_at - started_at) / 60"


def lasting(field, cells):
    rows = [("start", "n"), *((at(i), cell) for i, cell in enumerate(cells))]
    return rows, f'[columns]\nstart = "start"\n{field} = "n"'


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    cases = {
        "book.xlsx": (
            workbook(data=[("start", "end", "n"), (*TIMES, 1.234), (*TIMES, "1.234,5")]),
            mapping("load_mw"),
        ),
        "typo": (file_of(["1,234", "2,500", "1,23"]), mapping("customers")),
        "hidden": (file_of([*HIDDEN, "7"]), mapping("customers")),
        "blanks": (file_of(BLANKS + BAD_COUNTS), mapping("customers")),
        "duration_min": lasting("duration_min", DURATIONS),
        "duration_hours": lasting("duration_hours", DURATIONS),
        "words": lasting("duration_s", [*IN_WORDS, *BAD_WORDS]),
        "days": lasting("duration_min", [*A_DAY_AND_MORE, "P2D", "-1 days +23:00:00"]),
        "no customers": (file_of(["5"]), COLUMNS.replace('customers = "customers"', "")),
    }
    for i, (field, delimiter, cells, _) in enumerate(WHOLE_COLUMNS):
        cases[f"whole {i}"] = file_of(cells, delimiter), mapping(field)
    for i, (field, cells) in enumerate(OPEN_MARKS):
        cases[f"open {i}"] = file_of(cells), mapping(field)
        cases[f"set {i}"] = file_of(cells), f'{mapping(field)}[records]\ndecimal_mark = "."'
    return read_each(tmp_path_factory.mktemp("numbers"), cases)


@pytest.mark.parametrize("case", range(len(WHOLE_COLUMNS)))
def test_a_column_of_numbers_is_judged_as_a_whole(case, home):
    field, _, _, numbers = WHOLE_COLUMNS[case]
    assert kept(home, field, f"whole {case}") == numbers


@pytest.mark.parametrize("case", range(len(OPEN_MARKS)))
def test_an_open_decimal_mark_is_refused_until_it_is_set(case, home):
    field, cells = OPEN_MARKS[case]
    assert "decimal_mark" in held(home, f"open {case}")
    assert kept(home, field, f"set {case}")[-1] == float(cells[-1])


def test_a_workbooks_own_numbers_are_never_regrouped(home):
    assert kept(home, "load_mw", "book.xlsx") == [1.234, 1234.5]


def test_one_typo_does_not_turn_thousands_of_customers_into_fractions(home):
    assert kept(home, "customers", "typo") == [1234, 2500]
    assert rejected(home, file="typo") == [(4, "bad_number")]


def test_hidden_counts_and_errors_are_blank_with_a_warning_that_quotes_them(home):
    counts = kept(home, "customers, is_customers_blank", "hidden")
    assert counts == [(0, True)] * len(HIDDEN) + [(7, False)]
    told = warnings(home)["files_are_read_without_doubt"]
    assert '"≤ 3"' in told
    assert '"#DIV/0!"' in told


def test_blank_counts_are_zero_and_bad_ones_set_aside(home):
    assert kept(home, "customers, is_customers_blank", "blanks") == [(0, True)] * len(BLANKS)
    details = [("bad_number", f"customers: {cell}") for cell in BAD_COUNTS]
    assert rejected(home, "reason, detail", "blanks") == details


@pytest.mark.parametrize(("field", "unit"), [("duration_min", 1), ("duration_hours", 60)])
def test_durations(field, unit, home):
    assert kept(home, MINUTES, field) == [1.5 * unit, 90, 6000.5]
    assert [reason for _, reason in rejected(home, file=field)] == [
        *("not_restored", "ends_before_start", "zero_duration", "bad_end", "bad_end")
    ]


def test_durations_in_words(home):
    assert kept(home, MINUTES, "words") == list(IN_WORDS.values())
    details = [("bad_end", f"duration: {cell}") for cell in BAD_WORDS]
    assert rejected(home, "reason, detail", "words") == details


def test_durations_of_days_as_dotnet_oracle_pandas_and_iso_write_them(home):
    assert kept(home, MINUTES, "days") == [1590.5] * len(A_DAY_AND_MORE) + [2880]
    assert rejected(home, "reason", "days") == [("ends_before_start",)]


def test_with_no_customer_column_customers_are_null(home):
    assert kept(home, "customers, is_customers_blank", "no customers") == [(None, False)]
