// Filling a section of the page.

import { draw } from "report/charts";
import { byId } from "report/elements";

// Drawing takes far longer than all else, so a chart waits until the reader nears it, or the page is idle.
const nearness = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "600px" },
);

/** Put content into a section's body. With none, the section is left out. */
export function fill(id, ...content) {
  const section = byId(id);
  const body = section.querySelector(".body");
  const parts = content.flat(Infinity).filter(Boolean);
  for (const chart of body.querySelectorAll(".chart")) {
    nearness.unobserve(chart);
    Plotly.purge(chart);
  }
  body.replaceChildren(...parts);
  section.hidden = !parts.length;
  for (const chart of body.querySelectorAll(".chart")) {
    nearness.observe(chart);
    globalThis.requestIdleCallback?.(() => draw(chart));
  }
}
