"""The field's words, in English, French, German, Spanish, Portuguese and Italian.

Where a list has several lines, they are in that order. Words have no accents, and * stands for any
letters. The names of months and of units of time within cells are in sql/macros.
"""

import re
import unicodedata
from functools import lru_cache

Words = re.Pattern[str]


def _any_of(*lines: str | Words) -> Words:
    """A pattern for whole words, which DuckDB can read too. An underscore stands for a space."""
    choices = "|".join(
        "|".join(line.split()).replace("*", "[a-z]*").replace("_", " ")
        if isinstance(line, str)
        else line.pattern
        for line in lines
    )
    return re.compile(rf"\b(?:{choices})\b")


# The words that databases run together, as in ENDDATETIME.
_RUN_TOGETHER = re.compile(
    "start|begin|end|date|time|stamp|outage|event|incident|ticket|estimated|est|actual|restored|"
    "restoration|restore|customers?|custs?|affect(?:ed)?|count|number|num|qty|duration|last|updated|"
    "update|modified|status|total|meters|crew|out|off|on|in|id|utc"
)


@lru_cache(maxsize=4096)
def words_of(header: str) -> str:
    """The header as lowercase words: "dateOff" and "DATE_OFF" both give "date off"."""
    text = re.sub(r"^(properties|attributes)\.|['’]s\b|[’°º]", " ", header.replace("ß", "ss"))
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().replace("_", " ")
    # At the end of a header, EST is a zone and no estimate.
    text = re.sub(r"(?<=[a-z)])[ (]+EST\b\W*$|\(EST\)", "", text)
    text = re.sub(r"(?<![a-z])(kWh?|kVA?|mRID)|MWh", lambda unit: f" {unit[0].lower()} ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"\b(de|re)[- ](?=energi[sz])", r"\1", text.lower())
    return " ".join(part for word in re.findall(r"[a-z]+|%|#", text) for part in _parts(word))


def _parts(word: str) -> list[str]:
    parts = _RUN_TOGETHER.findall(word)
    return parts if "".join(parts) == word else [word]


def says(header: str, *patterns: Words) -> bool:
    """Whether any of these words is in the header."""
    return any(pattern.search(words_of(header)) for pattern in patterns)


def says_only(header: str, *patterns: Words) -> bool:
    """Whether every word of the header is one of these, or a filler."""
    rest = words_of(header)
    for pattern in (*patterns, OUTAGE, NUMBER, TOTAL, FILLER):
        rest = pattern.sub("", rest)
    return not rest.strip("# ")


def is_called(header: str, name: Words, *others: Words) -> bool:
    """Whether the header says this name, and besides at most these other words."""
    return says(header, name) and says_only(header, name, *others)


# Times

START = _any_of(
    "start* begin* began begun deenergi* onset tripped occurred commenced first_seen",
    "debut declenchement",
    "*beginn beginn* *anfang anfang* eintritt*",
    "inicio comienzo desconexion",
    "desligamento",
    "inizio",
)
END = _any_of(
    "end ended ending restor* finish* reenergi* energi[sz]ed recover* returned",
    "fin retabli* realiment* remise_en_service",
    "*ende endzeit* enddatum wiederversorg* wiederherstell* wiedereinschalt* behoben",
    "termino finalizacion restablec* reposicion normaliza* reconexion",
    "fim restabelec* religa*",
    "fine termine ripristin* rialiment*",
)
# Small words that mean start or end only where no plainer one is there.
SMALL_START = _any_of(
    "out off from lost loss interrupted failed trip", "depuis", "von aus", "desde", "dal dalle"
)
SMALL_END = _any_of(
    "in on to until back return clear cleared resolved", "jusqu*", "bis", "hasta", "ate", "alle"
)
ESTIMATE = _any_of(
    "est estd estim* eta etr ert etor etrs expect* project* predict* forecast* target* due "
    "promis* anticip* tentat* probab* approx*",
    "prevu* previs*",
    "voraus* vorauss* vsl geschatzt* prognos* erwartet*",
    "stim* presunt*",
)
ESTIMATED_END = _any_of("etr ert etor")
ACTUAL = _any_of(
    "actual confirmed", "reel* effecti[fv]*", "tatsachlich*", "real efe[ct]*", "reale effettiv*"
)
GIVEN = _any_of("set given issued published posted created entered made since")
PLANNED = _any_of("plan* sched*", "program*", "gepl*")
UPDATED = _any_of(
    "updat* updt? modif* chg changed edited revised",
    "maj mise_a_jour",
    "*anderung* geandert aktualis*",
    "actualiz*",
    "atualiz* alterado alteracao",
    "aggiorn*",
)
# A time that is clerical, and so may not be when the power went or came.
CLERICAL = _any_of(
    "creat* generat* export* entered logged crew* dispatch* arriv* assign* partial* first initial "
    "closed report* call* notif* repair* work",
    "signal*",
    "erstell* gemeldet meldung*",
    "aviso creacion",
    "geracao criacao",
    "segnal* creazione",
)
REPORTED = _any_of("report* creat* logged", "signal*", "gemeldet meldung*", "aviso", "segnal*")
CREW = _any_of("crew* equipe* trupp brigada cuadrilla squadra")
DATE = _any_of("date* day", "jour", "*datum tag", "fecha dia", "data", "giorno")
CLOCK = _any_of("time* stamp clock hour", "heure", "*zeit zeit*", "hora horario", "ora orario")
TIME = _any_of(
    DATE, CLOCK, "at epoch unix utc gmt ts dt dtm dttm tm tstamp horodat* datahora dataora"
)
POLL = _any_of(
    "snapshot* run reading* poll* sample* scrape* interval fetch* retriev* captur* observ* "
    "collect* as_of asof seen",
    "releve* instantane",
    "abruf* abfrage* stand",
    "lectura consulta sondeo",
    "leitura coleta",
    "lettura rileva*",
)
# What a feed calls the time of its reply.
REPLY_TIME = _any_of(POLL, UPDATED, "generat* genere* erstellt publish* refresh*")

DURATION = _any_of("dur durat* length elapsed", "duree", "*dauer", "duracion", "duracao", "durata")
SECONDS = _any_of("s sec secs second[sei]* sek sekunden seg segundos")
MINUTES = _any_of("min mins minut* mn")
HOURS = _any_of("h hr hrs hour*", "heures", "std stunden", "horas", "ore")
LATITUDE = _any_of("lat latitud* breitengrad")
LONGITUDE = _any_of("lon lng long longitud* langengrad")
NOT_DURATION = _any_of(
    "cmi chi cml saidi caidi mw kw miles km m ms millis* days response travel temp temperatur* "
    "lat latitud* lon lng longitude* x y coord* "
    "shape geom* st perimeter wind gusts? speed mph kph knots rain rainfall snow snowfall precip* "
    "ft feet met[er]{2}s? cable conductor wire"
)

# Amounts

CUSTOMERS = _any_of(
    "cust custs customer* consum* meters premises ci members accounts icps? nmis? mpans? "
    "households homes_(?:and_)?businesses homes properties connection_points connections "
    "subscribers users installations services",
    "client* foyers abonnes usagers menages logements adresses points_de_livraison pdl compteurs",
    "*kunden kunden* *haushalte *verbraucher *anschlusse abnehmer *nutzer zahlpunkte",
    "usuario* suministros abonados hogares viviendas medidores servicios",
    "ucs? domicilios residencias ligacoes",
    "utenti utenze forniture famiglie pod",
)
NOT_CUSTOMERS = _any_of(
    "cmi cml id ide code served tracked base pct percent* calls type restored remaining name",
    "desservis",
    "versorgte? *minuten *stunden *nummer",
    "atendid* conjunto",
    "serviti",
)
AFFECTED = _any_of(
    "affect* affd? interrupt(?:ed)? impact* out off lost without",
    "coupe* touche* prive* concerne* interrompu* sans",
    "betroff* unterbrochen* unversorgt* ohne",
    "afect* interrumpid* sin",
    "afet* interrompid* atingid* sem",
    "disaliment* interessat* coinvolt* interrott* senza",
)
OUT = _any_of("out without", "sans prive*", "ohne", "sin", "sem", "senza disaliment*")
STILL = _any_of("still remaining current(?:ly)? cur curr now restant* verbleibend* aktuell* ancora")
CUSTOMER_CLASS = _any_of(
    "resid* commerc* business* industr* agric* rural other* domesti* non [lm]v",
    "particuliers professionnels autres bt hta",
    "privat* gewerb* haushalt* sonstige",
    "comerc* otros",
    "outros",
    "altri mt",
)
CUSTOMER_MINUTES = _any_of("cmi cml kundenminuten")
CUSTOMER_HOURS = _any_of("chi kundenstunden")
# Of a count that changes during the outage.
STATISTIC = _any_of(
    "max maxim* peak highest mean ave avg average median initial first last latest current"
)
# What a count is called by the program that summed it.
BARE_COUNT = _any_of("sum count value total")
LOAD = _any_of(
    "load demand loss shed unserved amount",
    "puissance charge perdue",
    "*leistung last ausgefallene",
    "potencia carga demanda perdida",
    "potenza carico persa",
)
MEGAWATTS = _any_of("mw megawatts?")
KILOWATTS = _any_of("kw kilowatts?")
# Numbers that are neither customers nor a territory's readings.
OTHER_MEASURE = _any_of(
    "year month week quarter volts? voltage kv kva mva kwh mwh miles km x y zip postal* postcode "
    "fips objectid fid index row phase* priority crews? calls outages incidents temp temperatur* "
    "wind gusts? rain precip* humidity pressure costs? price saidi saifi",
    "annee mois tension",
    "jahr monat spannung* plz",
    "ano mes",
    "tensao",
    "anno mese tensione",
)

# Labels

OUTAGE = _any_of(
    "outage* outg event evt incident fault interruption* ticket job case work_order order",
    "coupure panne evenement dossier",
    "storung* ausfall* unterbrechung* ereignis* vorgang* auftrag*",
    "incidencia incidente corte interrupcion averia evento falla",
    "interrupcao ocorrencia",
    "interruzione guasto disservizio pratica",
)
NUMBER = _any_of(
    "number no num nb nbr nr n count cnt qty nombre *anzahl anz numero cantidad qtde? quant*"
)
ID = _any_of(
    "id mrid uuid guid key ref reference number no num nr n",
    "numero identifiant",
    "(?:storungs|ausfall|ereignis|vorgangs|ticket)?(?:nummer|nr|id) kennung",
    "codigo identificador folio orden",
    "protocolo ordem",
    "codice identificativo",
)
# "Number of outages" is no id, though "Outage number" is.
COUNTED = _any_of("count qty total outages interruptions nb nombre *anzahl cantidad qtde? quant*")
REVISION = _any_of("rev revision* version* ver", "fassung stand", "revisao versao")
STEP = _any_of("step* stage*", "etape", "stufe schritt", "etapa paso", "passo fase")
STATUS = _any_of("status", "statut etat", "*status zustand", "situacion", "situacao")
# These are a status or a part of a country, as their values show.
STATE = _any_of("state province", "bundesland", "estado provincia", "uf", "stato")
STAGE_OF_WORK = _any_of(
    "active current open closed restored resolved past future upcoming planned scheduled cancel*"
)
ONGOING = _any_of(
    "active ongoing in_progress",
    "en_cours",
    "aktiv laufend",
    "activ[oa] en_curso",
    "em_andamento",
    "in_corso",
)
OVER = _any_of(
    END, "resolved closed complete* termin* resolu* erledigt beendet resuelt* conclu* risolt*"
)
CANCELLED = _any_of("cancel* void* deleted annul* storn* anulad*")
CAUSE = _any_of("causes? reason", "motif", "*ursache grund", "causa motivo")
MESSAGE = _any_of("message msg comment* note* remark* mensaje mensagem messaggio hinweis")
ERROR = _any_of("errors? exception fault erreur fehler erro errore")
NAME = _any_of("names? code id operating distribution electric nom nome nombre sig sigla regulado")
UTILITY = _any_of(
    "territory utility utilities company",
    "territoire entreprise distributeur",
    "netzbetreiber unternehmen versorger",
    "territorio empresa distribuidora compania",
    "agente concessionaria",
    "azienda distributore",
)
REGION = _any_of(
    "region* district* division* zone* area* county counties parish* operator",
    "departement* secteur*",
    "*gebiet* *kreis* bezirk*",
    "zona* comarca* condado* distrito*",
    "regiao regioes",
    "distrett*",
)
TOWN = _any_of(
    "town* city cities municipal* village suburb* locality borough lga",
    "ville* commune*",
    "ort orte stadt gemeinde*",
    "municipio* ciudad* localidad* comuna*",
    "cidade*",
    "comun[ei] citta localita",
)
PLACE = _any_of(REGION, TOWN, STATE, "states provinces fips")
DIMENSIONS = {
    "region": REGION,
    "town": TOWN,
    "substation": _any_of("substation poste_source umspannwerk subestac* cabina_primaria"),
    "feeder": _any_of("feeder circuit depart abgang alimentador circuito linea"),
    "weather": _any_of("weather meteo wetter witterung clima"),
    "equipment": _any_of("equipment equipement betriebsmittel equipo equipamento componente"),
}
DIMENSION_FILLER = _any_of("conditions? failed damaged or dsc operating")

# Words that leave a header's meaning as it is. Any other may narrow it, as in "Key customers".
FILLER = _any_of(
    "of the at power electricity service supply full final local utc gmt ts dt dat ms ave avg "
    "average original without max peak hh mm ss hhmm hhmmss period is",
    "de du des d l la le en et courant electricite",
    "der die am um strom",
    "del el los luz suministro servicio",
    "da do das dos em energia unidades?",
    "di della dell dei corrente",
    ACTUAL,
)

# Rows that are no outages

TOTAL = _any_of(
    "totals? subtotal* sum overall",
    "totaux somme",
    "summe zwischensumme gesamt* insgesamt",
    "totales suma",
    "totais soma",
    "total[ei] somma",
)
BEFORE_TOTAL = _any_of("grand sub report sous gran")
AFTER_TOTAL = _any_of("for of all rows records outages events customers general* geral complessivo")
ALL = _any_of("all entire whole", "tous toutes", "alle", "todos todas", "tutti tutte")
EVERYWHERE = _any_of("(?:state|system|nation|province|company)[-\\s]?wide landesweit")
UNITS_LABEL = _any_of("units? format unites? einheit* unidad* unita")
UNIT = _any_of(
    "yy* hh* local utc gmt date time datetime timestamp text name count number no qty units? "
    "customers h hrs? hours min mins minutes s sec seconds [mk]w deg degrees",
    "aaaa nombre heures texte",
    "jjjj anzahl minuten stunden ortszeit",
    "numero minutos horas texto",
    "minuti ore testo",
)

# Answers

YES = _any_of("y yes true t 1 x", "oui o vrai", "ja j wahr", "si s verdadero", "sim", "vero")
NO = _any_of("n no false f 0", "non faux", "nein falsch", "falso", "nao")
