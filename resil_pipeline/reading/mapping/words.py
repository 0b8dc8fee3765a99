"""What the words of a header suggest. They are everyday terms, and name no publisher's format."""

import re
import unicodedata


def _any_of(words: str) -> re.Pattern[str]:
    """A pattern for whole words, in which * stands for any ending."""
    return re.compile(rf"\b({'|'.join(words.split()).replace('*', '[a-z]*')})\b")


def words_of(header: str) -> str:
    """The header as lowercase words: "dateOff" and "DATE_OFF" both give "date off"."""
    plain = unicodedata.normalize("NFKD", header).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    spaced = re.sub(r"(?i)\bde[- ](?=energi)", "de", spaced.replace("_", " ")).lower()
    spaced = re.sub(r"\b(date|time|outage)(?=(off|on|out|in|start|end)\b)", r"\1 ", spaced)
    return " ".join(re.findall(r"[a-z]+|%|#", spaced))


START = _any_of(
    "start* begin* began begun *beginn anfang inicio inizio debut comienzo deenergi* onset "
    "tripped occurred"
)
END = _any_of(
    "end ended ending endtime enddate ende *sende restor* fim fin fine termino finish* "
    "retabli* restablec* restabelec* reenergi* energi[sz]ed recover* returned"
)
# Small words that mean start or end only where no plainer one is there.
SMALL_START = _any_of("out off from von lost interrupted failed")
SMALL_END = _any_of("in on to until bis back cleared resolved")
# A time that is planned, guessed or clerical, and so may not be when the power went or came.
DOUBTFUL = _any_of(
    "est estim* eta etr ert etor expect* plan* sched* project* predict* forecast* target* due "
    "previs* prevu* gepl* voraus* updat* modif* creat* generat* export* entered logged crew* "
    "dispatch* arriv* assign* partial* first initial closed report* call* notif* repair* "
    "promis* anticip* tentat* probab* approx* work"
)
ESTIMATED_END = _any_of("etr ert etor")
TIME = _any_of("time* date* datum zeit* data fecha hora heure at epoch unix utc")
OUTAGE = _any_of("outage event incident fault interruption")
SNAPSHOT = _any_of("snapshot* run reading* poll* sample* scrape* interval")

DURATION = _any_of("dur durat* *dauer duracao duracion duree length elapsed")
MINUTES = _any_of("min mins minut*")
HOURS = _any_of("h hr hrs hour* stunden horas heures")
NOT_DURATION = _any_of(
    "cust* cmi chi saidi caidi mw miles km days s sec* response travel est estim*"
)

CUSTOMERS = _any_of(
    "cust custs customer* consum* kunden client* usuario* meters premises ci members accounts"
)
NOT_CUSTOMERS = _any_of(
    "min mins minutes hours hrs cmi id ide code served tracked base % pct percent* calls type "
    "restored remaining"
)
AFFECTED = _any_of("affect* interrupt* impact* out off lost afet* afect* betroff*")
OUT = _any_of("out without")
TOTAL = _any_of("total")

# Words that leave a header's meaning as it is. Any other may narrow it, as in "Key customers".
FILLER = _any_of(
    "of the at outage* event incident fault interruption* interrupcao power service supply actual "
    "full final local utc ts dt dat ms ave avg average total original number no num nb nr n count "
    "qty anzahl without max peak hh mm"
)
LOAD = _any_of("load demand loss lost interrupted shed unserved affected amount")
NAME = _any_of("name code id operating distribution electric")

UTILITY = _any_of("territory utility company")
PLACE = _any_of("region* district division zone area county state operator fips agente gebiet")
CAUSE = _any_of("cause causa reason ursache motivo grund")
ID = re.compile(
    r"^((outage|event|incident|ticket|interruption|job) ?(id|no|number|num|nr|#)|id|ticket)$"
)
MEGAWATTS = _any_of("mw megawatts?")
LATITUDE = _any_of("lat latitude")
LONGITUDE = _any_of("lon lng long longitude")
