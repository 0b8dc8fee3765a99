// The first page, for a board: the year against those before it, its worst storm, causes and feeders.

import { byId, caution, element, note, pair, paragraph, table, tiles } from "report/elements";
import { stillOutCaution, yearName } from "report/reliability";
import { fill } from "report/sections";
import { amount, counted, day, duration, eventFacts, NO_FIGURE, number, percent, territoryName } from "report/words";

const MOST_ROWS = 5;
const INDICES = [
  ["Minutes without power (SAIDI)", "saidi_min", 1],
  ["\u2003without major event days", "saidi_without_major_days_min", 1],
  ["Interruptions (SAIFI)", "saifi", 2],
  ["\u2003without major event days", "saifi_without_major_days", 2],
  ["Major event days", "major_event_days", 0],
];

function worstInWords(event, which) {
  if (!event) return paragraph("There are no events.");
  const place = event.member_name ? ` in ${event.member_name}` : "";
  const facts = [
    event.peak_customers_out > 0 && `${counted(Math.round(event.peak_customers_out), "customer")} out at its peak`,
    ...eventFacts(event),
  ].filter(Boolean);
  return paragraph(
    element("b", `The ${which} began on ${day(event.started_local)}${place}`),
    ` and ${event.is_ongoing ? "has so far lasted" : "lasted"} ${duration(event.event_duration_min)}`,
    facts.length && `: ${facts.join(", ")}`,
    ".",
  );
}

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

function indices(territory, year) {
  const earlier = territory.yearly_indices.filter(
    (each) => each.year < year.year && each.year >= year.year - DATA.limits.most_earlier_years,
  );
  const usual = (key) => mean(earlier.filter((each) => !each.is_partial_year).map((each) => each[key]).filter(Number.isFinite));
  const against = (key) => (usual(key) > 0 ? `, against a mean of ${number(usual(key), 1)} in the years before` : "");
  const calm = year.saidi_without_major_days_min;
  return [
    element(
      "div.advice",
      paragraph(element("strong", `In ${yearName(year)}, the average customer was without power for ${number(year.saidi_min, 1)} minutes${against("saidi_min")}.`)),
      calm !== null && paragraph(`Without major event days it was ${number(calm, 1)} minutes${against("saidi_without_major_days_min")}.`),
    ),
    year.is_partial_year && caution(`The records cover only part of ${yearName({ year: year.year })}, so it looks too good.`),
    stillOutCaution(territory, year),
    table(INDICES.filter(([, key]) => year[key] !== null), [
      ["For each customer served", ([title]) => title, "text"],
      [yearName(year), ([, key, digits]) => element("b", number(year[key], digits))],
      ["Mean before", ([, key, digits]) => number(usual(key), digits || 1)],
      ...earlier.toReversed().map((each) => [yearName(each), ([, key, digits]) => number(each[key], digits)]),
    ]),
    earlier.some((each) => each.is_partial_year) && note("* Only part of this year is recorded, and the mean leaves it out."),
  ];
}

const titled = (title, ...content) => element("div", element("h3", title), content);

function shares(part) {
  return titled(`Most minutes, by ${part.dimension}`, table(part.worst.slice(0, MOST_ROWS), [
    ["With major event days", ([name]) => name, "text"],
    ["SAIDI (min)", ([, minutes]) => number(minutes, 1)],
    ["Share", ([, minutes]) => percent(minutes / part.whole_min)],
  ]));
}

function ranking(part) {
  return titled(`Worst for its own customers, by ${part.dimension}`, table(part.worst.slice(0, MOST_ROWS), [
    [`${part.basis === "all" ? "With" : "Without"} major event days`, ([name]) => name, "text"],
    ["SAIDI (min)", ([, minutes]) => number(minutes, 1)],
    ["In the worst tenth", ([, , , years]) => (years > 1 ? `${years} of 5 years` : NO_FIGURE)],
  ]));
}

/** The causes, and one more dimension: if possible, one whose customers served are known. */
function worstLabels(territory, year) {
  const own = (rows, basis) => rows.filter((row) => row.year === year.year && row.basis === basis);
  const parts = own(territory.worst_labels, "all");
  const [ranked] = ["without_major_days", "all"].flatMap((basis) => own(territory.served_rankings, basis));
  const shown = ranked ? [...parts.filter((part) => part.dimension === "cause").map(shares), ranking(ranked)] : parts.slice(0, 2).map(shares);
  return shown.length && pair(shown);
}

export function showSummary(territory, year) {
  byId("name").textContent = territoryName(territory.name);
  byId("span").textContent =
    `Records from ${day(territory.first_day)} to ${day(territory.last_day)}` +
    (territory.is_pool ? `, of ${counted(territory.member_count, "territory", "territories")}` : "") +
    (territory.timezone ? `, in local time (${territory.timezone}). ` : ". ") +
    (DATA.outlook.storms.length || territory.open_count ? "" : "They show nobody still out.");
  const verdict = DATA.verdicts[territory.place];
  const worstOfYear = year && territory.yearly_events.find((event) => event.year === year.year);
  const [worst] = territory.worst_events;
  fill(
    "summary",
    year && indices(territory, year),
    verdict && paragraph(verdict),
    worstOfYear && worstInWords(worstOfYear, `worst event of ${yearName({ year: year.year })}`),
    year && worstLabels(territory, year),
    year && element("h3", "In all the records"),
    tiles([
      ["Events", number(territory.event_count)],
      ["Outages", number(territory.outage_count)],
      ["Customer hours", amount(territory.customer_hours)],
      ["MWh not served", amount(territory.energy_not_served_mwh)],
      territory.is_snapshots
        ? ["Most customers out", amount(territory.peak_customers_out)]
        : ["Most outages in an event", number(territory.largest_outage_count)],
      ["Longest event", duration(territory.longest_event_min)],
    ]),
    territory.open_count && note(`The totals leave out ${counted(territory.open_count, "outage")} still out.`),
    (!worst || worst.started_local !== worstOfYear?.started_local) &&
      worstInWords(worst, territory.event_count > 1 ? "worst event" : "only event"),
  );
}
