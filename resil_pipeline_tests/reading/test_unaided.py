"""The same outages, in other languages and layouts, come out right with no resil.toml."""

import json
import tomllib
from datetime import datetime, timedelta

import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.settings_file import lacks_columns
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import make_home, warnings, working
from resil_pipeline_tests.reading.reading import kept, proposed, read, read_unaided, zipped

pytestmark = pytest.mark.slow

OUTAGES = [
    (datetime(2024, 8, 19, 9, 15), datetime(2024, 8, 19, 13), 120),
    (datetime(2024, 8, 19, 22, 30), datetime(2024, 8, 20, 1, 45), 7),
    (datetime(2024, 8, 20, 12, 5), datetime(2024, 8, 20, 12, 50), 1500),
    (datetime(2024, 8, 21, 0, 10), datetime(2024, 8, 21, 18), 64),
]
FIRST, LAST, ALL = OUTAGES[0][0], OUTAGES[-1][1], sum(count for *_, count in OUTAGES)


def table(header, cells):
    """`cells` makes a row of an outage's start, end and customers. The header is split at |."""
    return [header.split("|"), *(list(cells(*outage)) for outage in OUTAGES)]


def records(fields):
    return [fields(str(start), str(end), count) for start, end, count in OUTAGES]


def seconds(start, end):
    return int((end - start).total_seconds())


def dotnet(time):
    return f"/Date({seconds(datetime(1970, 1, 1), datetime.fromisoformat(time))}000+0200)/"


def with_subtotals(header, label):
    [head, *rows] = table(header, lambda a, b, n: ("Est" if a.day > 19 else "Ovest", a, b, n))
    one, two = (
        [label.format("Ovest"), FIRST, rows[1][2], 127],
        [label.format("Est"), rows[2][1], LAST, 1564],
    )
    return [head, *rows[:2], one, *rows[2:], two]


FILES = {
    "italian.csv": table(
        "Inizio interruzione|Fine interruzione|Ripristino previsto|Utenze disalimentate",
        lambda a, b, n: (f"{a:%d} agosto {a:%Y %H:%M}", f"{b:%d} ago {b:%Y %H:%M}", LAST, n),
    ),
    "portuguese.csv": table(
        "Início|Duração (segundos)|Unidades consumidoras afetadas|Carga (kW)",
        lambda a, b, n: (f"{a:%d} de agosto de {a:%Y às %Hh%M}", seconds(a, b), n, 2 * n),
    ),
    "german range.csv": table(
        "Datum|Uhrzeit|Anzahl betroffener Kunden",
        lambda a, b, n: (f"{a:%d.%m.%Y}", f"{a:%H:%M} bis {b:%H:%M} Uhr", n),
    ),
    "untidy range.csv": table(
        "Date|Time|Customers",
        lambda a, b, n: (a.date(), f"{a:%I.%M%p}  –{b:%I : %M  %p}".replace("M", ". M."), n),
    ),
    "range with its date.csv": table(
        "When|Households", lambda a, b, n: (f"{a:%Y-%m-%d %H:%M} – {b:%H:%M}", n)
    ),
    "spanish pairs.csv": table(
        "Fecha corte|Fecha cierre|Hora inicio|Hora fin|Nº de usuarios",
        lambda a, b, n: (a.date(), b.date(), a.time(), b.time(), n),
    ),
    "french words.csv": table(
        "Date de début|Durée|Nombre de clients privés d’électricité",
        lambda a, b, n: (a, f"{seconds(a, b) // 3600} h {seconds(a, b) // 60 % 60} min", n),
    ),
    "halves.csv": table(
        "Day|Off|AM/PM|On|AM/PM|NMIs",
        lambda a, b, n: (a.date(), *f"{a:%I:%M %p}".split(), *f"{b:%I:%M %p}".lower().split(), n),
    ),
    "dummy date.csv": table(
        "OutageDate|TimeOff|TimeOn|CustsOut",
        lambda a, b, n: (a.date(), f"12/30/1899 {a:%H:%M}", f"12/30/1899 {b:%H:%M}", n),
    ),
    "long clocks.csv": table(
        "Tag|Von|Bis|Haushalte",
        lambda a, b, n: (a.date(), f"{a:%H:%M}", f"{b.hour + 24 * (b.day - a.day)}:{b:%M}", n),
    ),
    "two rows.csv": [
        ["Interrupted", "", "Restored", "", "Consumers", ""],
        *table(
            "Date|Time|Date|Time|Domestic|Business",
            lambda a, b, n: (a.date(), a.time(), b.date(), b.time(), n - 5, 5),
        ),
    ],
    "parts and total.csv": table(
        "Began|Ended|Residential|Commercial|Total", lambda a, b, n: (a, b, n - 5, 5, n)
    ),
    "units.csv": [
        ["Site", "Onset", "Length", "Premises"],
        *table("Units:|UTC|min|-", lambda a, b, n: ("Ely", a, seconds(a, b) // 60, n)),
    ],
    "subtotals.csv": with_subtotals("Area|Dalle|Alle|Clienti", "Totale {}"),
    "unknown total.csv": [
        *table("Kohde|Tripped|Returned|Meters", lambda a, b, n: ("Ely", a, b, n)),
        ["Yhteensä", FIRST, LAST, ALL],
    ],
    "total as a kind.csv": table(
        "Tipo|Desde|Hasta|Abonados", lambda a, b, n: ("Total" if n < 100 else "Parcial", a, b, n)
    ),
    "estimated flag.csv": [
        *table("Commenced|Restoration|Estimated?|Accounts", lambda a, b, n: (a, b, "N", n)),
        [LAST, LAST + timedelta(hours=1), "Y", 9],
    ],
    "ongoing.csv": [
        *table("STARTDATETIME|ENDDATETIME|STATUS|CUSTQTY", lambda a, b, n: (a, b, "Restored", n)),
        [LAST, LAST + timedelta(hours=1), "In progress", 9],
    ],
    "annulled.csv": [
        *table("Debut|Fin|Situation|Foyers", lambda a, b, n: (a, b, "Terminée", n)),
        [LAST, LAST + timedelta(hours=1), "Annulée", 9],
    ],
    "keyed.json": json.dumps(
        {
            "meta": {"version": 2, "links": [{"rel": "self"}]},
            "data": {
                f"a{i}": record
                for i, record in enumerate(
                    records(lambda a, b, n: {"offAt": dotnet(a), "onAt": dotnet(b), "custs": n})
                )
            },
        }
    ),
    "by region.json": json.dumps(
        {
            "regions": [
                {"name": name, "incidents": own}
                for name, own in [
                    ("East", records(lambda a, b, n: {"from": a, "until": b, "users": n})[:1]),
                    ("North", []),
                    ("West", records(lambda a, b, n: {"from": a, "until": b, "users": n})[1:]),
                ]
            ]
        }
    ),
    "attributes.xml": (
        '<?xml version="1.0" encoding="ISO-8859-1"?><s:Liste xmlns:s="urn:x"><s:Kopf>ä</s:Kopf>'
        + "".join(
            f'<s:Störung Abnehmer="{n}"><Beginn>{a}</Beginn><Ende>{b}</Ende></s:Störung>'
            for a, b, n in OUTAGES
        )
        + "</s:Liste>"
    ).encode("latin-1"),
    "packed.zip": zipped(
        {
            "LIESMICH.txt": " \n",
            "plan.txt": b"%PDF-1.4",
            "a.csv": "Anfang;Wiederversorgung;Letztverbraucher\n"
            + "".join(f"{a};{b};{n}\n" for a, b, n in OUTAGES),
        }
    ),
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Each file is a territory, so that none corrects another."""
    sources = "".join(f'[[sources]]\nfiles = "{name}"\nterritory = "{name}"\n' for name in FILES)
    return read_unaided(tmp_path_factory.mktemp("kinds"), FILES, f'timezone = "UTC"\n{sources}')


@pytest.mark.parametrize("name", FILES)
def test_the_same_outages_are_found(name, home):
    query = "select started_at, restored_at, customers from validated_outages where territory = ?"
    assert sorted(working(home, query, name)) == OUTAGES


def test_only_what_is_no_finished_outage_is_set_aside_and_only_a_guess_is_told(home):
    assert sorted(working(home, "select source_file, reason from rejected_outages")) == [
        ("annulled.csv", "cancelled"),
        ("estimated flag.csv", "not_restored"),
        ("ongoing.csv", "not_restored"),
    ]
    noted = "select source_file from input_files where reading_note is not null"
    assert working(home, noted) == [("unknown total.csv",)]


def test_kilowatts_become_megawatts(home):
    query = "select sum(load_mw) from validated_outages where territory = 'portuguese.csv'"
    assert working(home, query) == [(pytest.approx(2 * ALL / 1000),)]


def test_with_no_header_the_earlier_time_is_the_start_and_a_count_is_only_suggested(tmp_path):
    home = make_home(tmp_path, "", {"a.txt": "".join(f"{b}|{a}|{n}\n" for a, b, n in OUTAGES)})
    done = configure(home, list_files(home.inbox))
    assert [(row["started_at"], row["restored_at"]) for row in done.trial.rows] == [
        o[:2] for o in OUTAGES
    ]
    assert '"column 3" could be them' in done.warnings[0]


def cut_at_midnight():
    [head, *rows] = table("N° incident|Début|Fin|Clients", lambda a, b, n: (f"I{n}", a, b, n))
    midnight = datetime(2024, 8, 20)
    return {
        "19.csv": [head, rows[0], ["I7", rows[1][1], midnight, 7]],
        "20.csv": [head, ["I7", midnight, rows[1][2], 7], *rows[2:]],
    }


def modified():
    rows = table("Ref|Start|End|Customers|Last modified", lambda a, b, n: (n, a, b, n, LAST))
    return {"a.csv": [*rows, [7, OUTAGES[1][0], LAST, 900, FIRST]]}


def revised():
    rows = table("Tunnus|Fassung|Start|End|Kunden", lambda a, b, n: (f"K{n:04}", 10, a, b, n))
    return {"a.csv": [*rows, ["K0007", 9, OUTAGES[1][0], LAST, 900]]}


def drawn_twice():
    rows = table("EventID|Start|End|Customers|Shape", lambda a, b, n: (n, a, b, n, "POINT"))
    return {"a.csv": rows + [[*row[:4], "POLYGON"] for row in rows[1:]]}


@pytest.mark.parametrize(
    ("files", "rule"),
    [
        (cut_at_midnight(), "continued"),
        *((files, "latest") for files in (modified(), revised(), drawn_twice())),
    ],
)
def test_one_outage_in_several_rows_counts_once(files, rule, tmp_path):
    home = read_unaided(tmp_path, files)
    assert tomllib.loads(home.config_file.read_text("utf-8"))["records"]["repeated_ids"] == rule
    assert sorted(kept(home, "started_at, restored_at, customers")) == OUTAGES


def test_an_apology_is_no_cause(tmp_path):
    apology = "Wir bitten die Unterbrechung der Versorgung zu entschuldigen"
    rows = table("Beginn|Ende|Grund", lambda a, b, n: (a, b, apology))
    assert [line.field for line in proposed(tmp_path, "a.csv", rows).chosen] == ["start", "end"]


def test_ids_that_are_used_again_get_no_rule(tmp_path):
    rows = table("Ticket|Start|End|Updated", lambda a, b, n: (n, a, b, b))
    rows.append([7, "2025-01-01 10:00", "2025-01-01 11:00", "2025-01-01 11:00"])
    assert len(kept(read_unaided(tmp_path, {"a.csv": rows}))) == 5


def test_settings_without_columns_get_them_and_keep_their_own(tmp_path):
    own = (
        '# Ours\ntimezone = "Europe/Rome"\n[columns]\ncustomers = "B"\n[records]\nday_first = true'
    )
    rows = [("Start", "End", "Customers", "B"), ("03/04/2024 10:00", "03/04/2024 11:00", 1, 2)]
    assert lacks_columns(make_home(tmp_path, own).config_file)
    home = read_unaided(tmp_path, {"a.csv": rows}, own)
    assert kept(home) == [("2024-04-03 08:00:00", "2024-04-03 09:00:00", 2)]
    assert home.config_file.read_text().startswith("# Ours\n")
    assert not lacks_columns(home.config_file)


def test_a_doubt_leaves_the_users_settings_as_they_are(tmp_path):
    own = 'timezone = "Europe/Rome"'
    with pytest.raises(Refusal, match="in doubt"):
        read_unaided(tmp_path, {"a.csv": table("Alku|Loppu", lambda a, b, n: (a, b))}, own)
    assert (tmp_path / "resil.toml").read_text() == own


def test_unmapped_customers_and_a_reply_that_was_cut_off_are_told(tmp_path):
    features = records(lambda a, b, n: {"properties": {"start": a, "end": b, "Kunden": n}})
    reply = json.dumps({"features": features, "properties": {"exceededTransferLimit": True}})
    settings = '[columns]\nstart = "properties.start"\nend = "properties.end"'
    told = warnings(read(tmp_path, {"a.geojson": reply}, settings))["files_are_read_without_doubt"]
    assert "exceededTransferLimit" in told
    assert '"properties.Kunden" could be them' in told
