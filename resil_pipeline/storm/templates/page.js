const { checkedAt, staleAfterMin, reloadS } = document.body.dataset;
const element = (id) => document.getElementById(id);
const minutesSince = (time) => (Date.now() - Date.parse(time)) / 60000;
const MOST_FOUND = 10;
let typedAt = 0;

function span(minutes) {
  if (minutes < 1) return "under a minute";
  const [length, unit] = minutes < 120 ? [1, "minute"] : minutes < 2880 ? [60, "hour"] : [1440, "day"];
  const count = Math.floor(minutes / length);
  return `${count.toLocaleString("en")} ${unit}${count === 1 ? "" : "s"}`;
}

function showAge() {
  const age = minutesSince(checkedAt);
  const isStale = age > Number(staleAfterMin);
  element("age").textContent = `Updated ${span(age)} ago`;
  element("stale").hidden = !isStale;
  element("stale").textContent = isStale ? `This page is stale: it has had no update for ${span(age)}.` : "";
  document.body.classList.toggle("stale", isStale);
  if (element("calm")) element("calm").textContent = isStale ? "It is not known who is out now" : "All is calm";
  for (const time of document.querySelectorAll("time")) {
    const minutes = minutesSince(time.dateTime);
    time.dataset.text ??= time.textContent;
    time.textContent = time.dataset.text + (minutes >= 60 ? ` (${span(minutes)} ago)` : "");
  }
}

function offerSearch({ rows, texts, total }) {
  const box = element("search");
  function show() {
    const asked = box.value.trim().toLowerCase();
    const words = asked.split(/\s+/);
    const isExact = ([id]) => Number(asked !== "" && id.toLowerCase() === asked);
    const found = rows
      .filter(([id, , place]) => words.every((word) => `${id} ${texts[place]}`.toLowerCase().includes(word)))
      .sort((one, other) => isExact(other) - isExact(one));
    element("found").replaceChildren();
    for (const [id, customers, place, expected, bound] of found.slice(0, MOST_FOUND)) {
      const row = element("found").insertRow();
      const cells = [`${id} `, customers?.toLocaleString("en") ?? "", texts[expected], texts[bound]];
      for (const text of cells) row.insertCell().textContent = text;
      row.cells[0].appendChild(document.createElement("small")).textContent = texts[place];
      row.cells[1].className = "number";
    }
    const count = (number) => number.toLocaleString("en");
    element("found-count").textContent = [
      found.length ? "" : "No open outage matches.",
      found.length > MOST_FOUND ? `These are the largest of ${count(found.length)}.` : "",
      total > rows.length ? `Only the largest ${count(rows.length)} of ${count(total)} can be found here.` : "",
    ].join(" ");
  }
  // The address keeps what was typed through each reload.
  box.value = new URLSearchParams(location.hash.slice(1)).get("find") ?? "";
  box.addEventListener("input", () => {
    typedAt = Date.now();
    history.replaceState(null, "", `#${new URLSearchParams({ find: box.value })}`);
    show();
  });
  show();
}

showAge();
setInterval(showAge, 10000);
// Offline, a reload would swap the last known figures for the browser's error page.
setInterval(() => {
  const isReachable = navigator.onLine || location.protocol === "file:";
  if (isReachable && Date.now() - typedAt > 20000) location.reload();
}, reloadS * 1000);
if (element("outages")) offerSearch(JSON.parse(element("outages").textContent));
