// The chosen territory's part of the data quality section. The template has the rest.

import { element, note, table } from "report/elements";
import { fill } from "report/sections";
import { TABLES } from "report/tables";
import { counted, day, NO_FIGURE, number } from "report/words";

export function showQuality(territory) {
  const { silences, blank_customer_count: blankCount, gap_event_count: gapCount, ongoing_event_count: ongoing } = territory;
  const silenceCount = silences[0]?.silence_count;
  const findings = [
    TABLES.territory_list.length > 1 && `${counted(territory.rejected_count, "row")} set aside.`,
    !territory.has_customers && "No customer counts, and so no customer figures.",
    blankCount === 0 && "No blank customer counts.",
    blankCount > 0 && `${counted(blankCount, "blank customer count")} taken as 0, so customer figures may be too low.`,
    territory.energy_not_served_mwh !== null && "Any blank load is taken as 0, so energy figures may be too low.",
    !territory.planner.length && `There is no forecast: ${territory.is_snapshots
      ? "these data are snapshots of customers out, which count no outages."
      : "that needs finished events of two outages or more, and there is none."}`,
    ongoing && `${counted(ongoing, "event")} may not be over, and so count${ongoing === 1 ? "s" : ""} toward no forecast.`,
    gapCount && `${counted(gapCount, "event")} in which the feed fell silent.`,
    silenceCount ? `${counted(silenceCount, "long stretch", "long stretches")} with no records:` : "No long stretch without records.",
  ];
  fill(
    "quality",
    element("h3", TABLES.territory_list.length > 1 ? `In ${territory.name}` : "Findings"),
    element("ul", findings.filter(Boolean).map((finding) => element("li", finding))),
    silenceCount && table(silences, [
      ["Territory", (gap) => gap.member_name ?? NO_FIGURE, "text"],
      ["Last record before", (gap) => day(gap.last_day_before), "text"],
      ["First record after", (gap) => day(gap.first_day_after), "text"],
      ["Days with none", (gap) => number(gap.silent_days)],
    ]),
    silences.length < silenceCount && note(`Only the ${silences.length} longest are listed.`),
  );
}
