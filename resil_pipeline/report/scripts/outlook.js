// The storms under way, and past storms replayed.

import { axis, BLUE, durationUnit, figure, GREY, INK, SHADE, tooltips, VERMILION } from "report/charts";
import { byId, caution, element, note, pair, paragraph, table } from "report/elements";
import { fill } from "report/sections";
import { column, highest } from "report/tables";
import { amount, BOUND, counted, day, duration, moment, NO_FIGURE, number, percent } from "report/words";

function stormChart(storm) {
  const line = (points, name, look, describe, more) =>
    points.length && {
      x: column(points, 0),
      y: column(points, 1),
      name,
      mode: "lines",
      line: look,
      ...tooltips(points, ([time, out]) => [name, moment(time), `${amount(Math.round(out))} ${describe}`]),
      ...more,
    };
  const [now] = storm.so_far.at(-1);
  const ahead = { mode: "lines+markers", marker: { size: 7 } };
  const things = storm.unit.toLowerCase();
  return figure(
    "outlook-chart",
    `${storm.unit} out so far, and ahead`,
    [
      line(storm.so_far, "So far", { color: INK, width: 2, shape: "hv" }, "out", { fill: "tozeroy", fillcolor: SHADE }),
      line(storm.median, "Expected", { color: BLUE, width: 2.5 }, "still out", ahead),
      line(storm.bound, BOUND, { color: VERMILION, width: 2.5, dash: "dash" }, "still out", ahead),
    ],
    {
      xaxis: axis("", { type: "date" }),
      yaxis: axis(`${storm.unit} out`, { rangemode: "tozero" }),
      shapes: [{ type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, line: { color: GREY, width: 1 } }],
    },
    storm.median.length &&
      `The dots mark when 50%, 90% and 99% of the ${things} that are out now are restored. Outages that begin later come on top.`,
  );
}

function showStorm(storm) {
  const { storms, left_out_count: leftOut } = DATA.outlook;
  const age = (Date.now() - Date.parse(storm.as_of_time)) / 60_000;
  fill(
    "outlook",
    paragraph(
      element("b", `${storm.name === "system" ? "The whole system" : storm.name}: ${storm.backlog}`),
      `, as of ${storm.as_of}`,
      age > 0 && ` (${duration(Math.ceil(age))} ago)`,
      ".",
    ),
    storm.expected &&
      element(
        storm.is_doubtful ? "div.advice.doubtful" : "div.advice",
        storm.announcement && paragraph(element("strong", storm.announcement)),
        paragraph(storm.expected),
      ),
    storm.cautions.map((words) => caution(words)),
    storm.evidence && note(storm.evidence),
    stormChart(storm),
    storms.length > 1 &&
      table(
        storms,
        [
          ["Territory", (row) => row.name, "text"],
          ["Now", (row) => row.backlog, "text"],
          ["Expect 90% by", (row) => row.expected_time || NO_FIGURE, "text"],
          [BOUND, (row) => (row.promised_time || NO_FIGURE) + (row.is_doubtful && row.promised_time ? " (with caution)" : ""), "text"],
        ],
        (row) => row === storm,
      ),
    leftOut && note(`Customers are out in ${counted(leftOut, "more territory", "more territories")}: see resil outlook.`),
  );
}

/** It has a chooser of its own, since a storm need not be in one of the largest territories. */
export function showOutlook() {
  const { storms } = DATA.outlook;
  if (!storms.length) return;
  const chooser = byId("outlook-territory");
  chooser.append(...storms.map((storm, position) => new Option(storm.name, position)));
  chooser.onchange = () => showStorm(storms[chooser.value]);
  byId("outlook-controls").hidden = storms.length < 2;
  chooser.onchange();
}

function backlogInWords(row) {
  return [
    row.customers_out !== null && `${amount(row.customers_out)} customers out`,
    row.open_outages !== null && counted(row.open_outages, "outage"),
  ].filter(Boolean).join(", ");
}

function replayCharts(rows) {
  const [unit, minutes] = durationUnit(highest([...column(rows, "bound_min"), ...column(rows, "observed_min")]));
  const common = {
    x: column(rows, "moment_local"),
    mode: "lines+markers",
    marker: { size: 5 },
    ...tooltips(rows, (row) => [
      moment(row.moment_local),
      backlogInWords(row),
      `Expected: ${duration(row.median_min)}`,
      `${BOUND}: ${duration(row.bound_min)}`,
      `It took ${duration(row.observed_min)}`,
    ]),
  };
  const times = (key, name, line) => ({ ...common, y: rows.map((row) => row[key] / minutes), name, line });
  const things = rows[0].customers_out === null ? "Outages" : "Customers";
  const layout = (title) => ({ xaxis: axis("", { type: "date" }), yaxis: axis(title, { rangemode: "tozero" }) });
  const out = rows.map((row) => row.customers_out ?? row.open_outages);
  return pair(
    figure(
      "replay-backlog",
      `${things} out`,
      [{ ...common, y: out, name: `${things} out`, line: { color: INK }, fill: "tozeroy", fillcolor: SHADE }],
      layout(things),
    ),
    figure(
      "replay-chart",
      "Time until 90% of them were restored",
      [
        times("observed_min", "What happened", { color: INK }),
        times("median_min", "Expected", { color: BLUE }),
        times("bound_min", BOUND, { color: VERMILION, dash: "dash" }),
      ],
      layout(unit[0].toUpperCase() + unit.slice(1)),
      `The bound held at ${number(rows.filter((row) => row.is_covered).length)} of ${counted(rows.length, "moment")}.`,
    ),
  );
}

export function showReplay(territory) {
  const own = (rows) => rows.filter((row) => row.place === territory.place);
  const moments = own(DATA.outlook.replays);
  const peaks = moments.filter((row) => row.is_peak);
  const chooser = byId("replayed-storm");
  chooser.replaceChildren(...peaks.map((peak) => new Option(`${day(peak.moment_local)}: ${backlogInWords(peak)}`, peak.storm)));
  chooser.onchange = () =>
    fill(
      "replay",
      peaks.length && [
        replayCharts(moments.filter((row) => row.storm === Number(chooser.value))),
        element("h3", "All tested moments"),
        table(own(DATA.outlook.scores), [
          ["Open outages", (row) => (row.size_band === "all" ? NO_FIGURE : row.size_band), "text"],
          ["Moments", (row) => number(row.moment_count)],
          [`The ${BOUND} held`, (row) => percent(row.coverage, 1)],
          ["Expected time off by a factor of", (row) => number(row.miss_factor, 1)],
        ]),
        note("The first 40% of the records only train the outlook, so their storms are not here. Replay any moment with resil outlook --at."),
      ],
    );
  chooser.onchange();
}
