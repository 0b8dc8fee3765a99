// Filling a section of the page.

import { draw } from "report/charts";
import { byId } from "report/elements";

/** Put content into a section's body and draw its charts. With none, the section is left out. */
export function fill(id, ...content) {
  const section = byId(id);
  const body = section.querySelector(".body");
  const parts = content.flat(Infinity).filter(Boolean);
  body.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  body.replaceChildren(...parts);
  section.hidden = !parts.length;
  // One at a time, so that the words show at once and the page answers meanwhile.
  body.querySelectorAll(".chart").forEach((chart) => setTimeout(draw, 0, chart));
}
