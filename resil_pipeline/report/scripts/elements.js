// Building the page. Strings only ever become text nodes, so users' text cannot become markup.

import { NO_FIGURE } from "report/words";

export const byId = (id) => document.getElementById(id);

/** `kind` is a tag with any classes, as in "p.note". Children that are false or null are left out. */
export function element(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.flat(Infinity).filter(Boolean));
  return made;
}

export const paragraph = (...children) => element("p", children);
export const note = (...children) => element("p.note", children);
export const caution = (...children) => element("p.caution", children);
export const pair = (...children) => element("div.pair", children);

/** Pairs of a title and a figure. One with no figure is left out. */
export function tiles(figures) {
  const shown = figures.filter((figure) => figure && figure[1] !== NO_FIGURE);
  return element(
    "dl.tiles",
    shown.map(([title, figure]) => element("div", element("dt", title), element("dd", figure))),
  );
}

/** A column is [title, cell of a row, "text" unless numbers]. One with no figure is left out. */
export function table(rows, columns, isMarked = () => false) {
  const shown = columns.filter((each) => each && rows.some((row) => each[1](row) !== NO_FIGURE));
  const cells = (tag, text) =>
    shown.map((each) => element(each[2] === "text" ? tag : `${tag}.number`, text(each)));
  const lines = rows.map((row) =>
    element(isMarked(row) ? "tr.marked" : "tr", cells("td", ([, cell]) => cell(row))),
  );
  const head = element("thead", element("tr", cells("th", ([title]) => title)));
  return element("div.scroller", element("table", head, element("tbody", lines)));
}
