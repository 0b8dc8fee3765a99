// Who is out now, and when they will be back.

import { axis, BLUE, figure, GREY, INK, SHADE, tooltips, VERMILION } from "report/charts";
import { caution, element, note, paragraph, table } from "report/elements";
import { fill } from "report/sections";
import { column } from "report/tables";
import { age, amount, counted, day, moment, NO_FIGURE, territoryName, TO_ANNOUNCE } from "report/words";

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
      line(storm.bound, TO_ANNOUNCE, { color: VERMILION, width: 2.5, dash: "dash" }, "still out", ahead),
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

function stormInFull(storm) {
  const minutes = (Date.now() - Date.parse(storm.as_of_time)) / 60_000;
  return [
    paragraph(
      element("b", `${territoryName(storm.name)}: ${storm.out_now}`),
      `, as of ${storm.as_of}`,
      minutes > 0 && ` (${age(minutes)} ago)`,
      ".",
    ),
    storm.expected &&
      element(
        storm.is_doubtful ? "div.advice.doubtful" : "div.advice",
        paragraph(element("strong", storm.expected)),
        storm.announcement && paragraph(storm.announcement),
      ),
    storm.cautions.map((words) => caution(words)),
    storm.evidence && note(storm.evidence),
    stormChart(storm),
  ];
}

function calm({ name, open_count: openCount, last_day: lastDay }) {
  return openCount
    ? paragraph(element("b", `${name} has ${counted(openCount, "outage")} open`), ", with no customers counted.")
    : paragraph(element("b", `Nobody is out in ${name}.`), ` Its newest record is of ${day(lastDay)}.`);
}

function stormTable(title, storms) {
  return storms.length && [
    element("h3", title),
    table(storms, [
      ["Territory", (row) => row.name, "text"],
      ["Now", (row) => row.out_now, "text"],
      ["Expected time for 90%", (row) => row.expected_time || NO_FIGURE, "text"],
      [TO_ANNOUNCE, (row) => row.promised_time || NO_FIGURE, "text"],
    ]),
  ];
}

/** The outlook of this territory, or those of this pool's members. */
export const stormsIn = (territory) => DATA.outlook.storms.filter((storm) => storm.places.includes(territory.place));

export function showOutlook(territory) {
  const { storms, left_out_count: leftOut } = DATA.outlook;
  if (!storms.length) return fill("outlook");
  const own = stormsIn(territory);
  fill(
    "outlook",
    !own.length && !(territory.is_pool && leftOut) && calm(territory),
    territory.is_pool ? stormTable(`In ${territory.name}`, own) : own.map(stormInFull),
    stormTable("Elsewhere", storms.filter((storm) => !own.includes(storm))),
    leftOut && note(`Customers are out in ${counted(leftOut, "more territory", "more territories")}: see resil outlook.`),
  );
}
