// How customers were restored in the worst events.

import { axis, BLUE, durationUnit, figure, GREY, INK, ORANGE, plain, tooltips, VERMILION } from "report/charts";
import { caution, note, table } from "report/elements";
import { eventColumns } from "report/events";
import { fill } from "report/sections";
import { highest, TABLES } from "report/tables";
import { amount, day, duration, eventName, moment } from "report/words";

function restorationFigure(events) {
  const looks = [[VERMILION, "solid"], [BLUE, "solid"], [INK, "dash"], [ORANGE, "dash"], [GREY, "dot"]];
  // The last few customers would otherwise take up most of the axis.
  const longest = highest(events.map((event) => event.restored_95_min ?? event.event_duration_min - event.peak_elapsed_min));
  if (!(longest > 0)) return null;
  const [unit, minutes] = durationUnit(longest);
  const lines = events.map((event, i) => {
    const points = TABLES.curve_points
      .filter((point) => point.event_number === event.event_number && point.elapsed_min >= event.peak_elapsed_min)
      .map((point) => ({
        minutes: point.elapsed_min - event.peak_elapsed_min,
        out: point.customer_outage_process - point.customer_restore_process,
      }));
    return {
      name: plain((event.member_name ? `${event.member_name}, ` : "") + day(event.started_local)),
      x: points.map((point) => point.minutes / minutes),
      y: points.map((point) => (100 * point.out) / event.peak_customers_out),
      mode: "lines",
      line: { shape: "hv", width: 2, color: looks[i][0], dash: looks[i][1] },
      ...tooltips(points, (point) => [eventName(event), `${duration(point.minutes)} after the peak`, `Out: ${amount(point.out)}`]),
    };
  });
  return figure("restoration-chart", "Customers still out", lines, {
    height: 300,
    xaxis: axis(`Time since the peak (${unit})`, { range: [0, (1.15 * longest) / minutes] }),
    yaxis: axis("Share of the peak", { range: [0, 103], ticksuffix: "%" }),
  });
}

export function showRestoration(territory) {
  const events = territory.restorations.map((row) => ({
    ...territory.worst_events.find((event) => event.event_number === row.event_number),
    ...row,
  }));
  if (!events.length) return fill("restoration");
  const isCutShort = (event, share) =>
    event.is_soon_resumed && event.peak_elapsed_min + event[`restored_${share}_min`] > event.event_duration_min - 0.01;
  const time = (share) => (event) =>
    event.is_ongoing && event[`restored_${share}_min`] === null
      ? "not yet"
      : duration(event[`restored_${share}_min`]) + (isCutShort(event, share) ? "*" : "");
  fill(
    "restoration",
    table(events, [
      ...eventColumns((start) => day(start).replaceAll(" ", "\u00a0")),
      ["Peak", (event) => moment(event.peak_local).replace(/(?<!,) /g, "\u00a0"), "text"],
      ["Most customers out", (event) => amount(event.peak_customers_out)],
      ...[50, 90, 95].map((share) => [`${share}% back, from the peak`, time(share)]),
      ...[8, 12, 24, 48].map((hours) => [`Out over ${hours}\u00a0h`, (event) => amount(event[`customers_over_${hours}h`])]),
    ]),
    note(
      "Times run from the peak until the customers out have fallen by that share of it",
      territory.is_snapshots ? ", and stay there for an hour." : ". The last columns count the customers whose own outage lasted that long.",
    ),
    events.some((event) => isCutShort(event, 95)) &&
      caution("* Probably too short: the feed fell to 0, which ended the event, and showed customers out again within the hour. Set dropout_min under [snapshots] in resil.toml to bridge such dips."),
    events.length > 1 && restorationFigure(events),
  );
}
