// The answers in plain words.

import { byId, element, note, paragraph, tiles } from "report/elements";
import { fill } from "report/sections";
import { amount, counted, day, duration, eventFacts, number } from "report/words";

function worstInWords(territory) {
  const [worst] = territory.worst_events;
  if (!worst) return paragraph("There are no events.");
  const place = worst.member_name ? ` in ${worst.member_name}` : "";
  return paragraph(
    element("b", `The ${territory.event_count > 1 ? "worst" : "only"} event began on ${day(worst.started_local)}${place}`),
    ` and ${worst.is_ongoing ? "has so far lasted" : "lasted"} ${duration(worst.event_duration_min)}`,
    eventFacts(worst).length && `: ${eventFacts(worst).join(", ")}`,
    ".",
  );
}

function whyNoForecast(territory) {
  return paragraph(
    territory.is_snapshots
      ? "There is no forecast: these data are snapshots of customers out, which count no outages."
      : "There is no forecast: that needs finished events of two outages or more, and there is none.",
  );
}

export function showSummary(territory) {
  const ongoing = territory.ongoing_event_count;
  byId("name").textContent = territory.name === "system" ? "The whole system" : territory.name;
  byId("span").textContent =
    `Records from ${day(territory.first_day)} to ${day(territory.last_day)}. ` +
    (territory.timezone ? `Times are local (${territory.timezone}). ` : "") +
    (territory.is_snapshots
      ? "An event is a stretch of time with customers out, so a false reading of 0 splits one in two."
      : "An event is a run of outages that overlap in time.") +
    (territory.is_pool
      ? ` This pool joins the events of ${counted(territory.member_count, "territory", "territories")}:` +
        " its forecast is for an event in one of them, not for a regional storm."
      : "");
  fill(
    "summary",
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
    worstInWords(territory),
    !territory.planner.length && whyNoForecast(territory),
    ongoing && note(`${counted(ongoing, "event")} may not be over, and so count${ongoing === 1 ? "s" : ""} toward no forecast.`),
  );
}
