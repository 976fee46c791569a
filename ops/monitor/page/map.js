// Every symbol, coloured by its state: as links while their names fit, and as a mosaic beyond that.

import { byId, count, html, words } from "./show.js";

const MARKS = ["core", "early", "late", "pre_open", "closed", "crumbling", "paused", "halted", "down"];
const ALARMS = new Set(["crumbling", "paused", "halted"]);
const LINK_SIZES = [[96, 40], [68, 30], [54, 24]];
const LINK_GAP = 3;

const [map, links, mosaic, search] = ["map", "links", "mosaic", "search"].map(byId);
let market = { names: [], marks: [], busyness: [] };
let shown = [];
let tiling = { columns: 1, pitch: 1 };
let onlyMark = null;

export const chosen = () => new URLSearchParams(location.hash.slice(1)).get("sym");
export const linkTo = (sym) => `#${new URLSearchParams({ sym })}`;

const chips = MARKS.map((mark) => {
  const chip = html("button", { hidden: "" }, html("i", { class: "key", "data-mark": mark }), words(mark), html("b"));
  chip.addEventListener("click", () => {
    onlyMark = onlyMark === mark ? null : mark;
    draw();
  });
  return chip;
});
byId("marks").append(...chips);

export function showMap(overview) {
  market = overview;
  draw();
}

function matches() {
  const wanted = search.value.trim().toUpperCase();
  const activity = market.busyness.map(Math.log1p);
  const least = activity.reduce((one, other) => Math.min(one, other), Infinity);
  const most = activity.reduce((one, other) => Math.max(one, other), least + 1);
  return market.names
    .map((sym, index) => {
      const mark = market.marks[index];
      const heat = Math.sqrt((activity[index] - least) / (most - least));
      return { sym, mark, strength: ALARMS.has(mark) ? 1 : 0.1 + 0.55 * heat };
    })
    .filter(({ sym, mark }) => (!onlyMark || mark === onlyMark) && sym.toUpperCase().includes(wanted));
}

function draw() {
  MARKS.forEach((mark, at) => {
    const number = market.marks.reduce((sum, one) => sum + (one === mark), 0);
    chips[at].hidden = !number && !ALARMS.has(mark) && mark !== onlyMark;
    chips[at].lastChild.textContent = count(number);
    chips[at].setAttribute("aria-pressed", mark === onlyMark);
  });
  shown = matches();
  byId("map-note").textContent =
    shown.length < market.names.length
      ? `${count(shown.length)} of ${count(market.names.length)}`
      : `${count(shown.length)} listed, A to Z. A stronger colour is a busier symbol`;

  const [width, height] = [map.clientWidth, map.clientHeight];
  const room = ([across, down]) => Math.floor(width / (across + LINK_GAP)) * Math.floor(height / (down + LINK_GAP));
  const size = LINK_SIZES.find((one) => room(one) >= shown.length);
  [links.hidden, mosaic.hidden] = [!size, Boolean(size)];
  if (size) drawLinks(size);
  else drawMosaic(width, height);
}

// A link is kept from one refresh to the next, and with it the focus and a click under way.
function drawLinks([width, height]) {
  links.style.setProperty("--width", `${width}px`);
  links.style.setProperty("--height", `${height}px`);
  while (links.children.length > shown.length) links.lastChild.remove();
  const current = chosen();
  shown.forEach(({ sym, mark, strength }, at) => {
    const link = links.children[at] ?? links.appendChild(html("a"));
    if (link.textContent !== sym) Object.assign(link, { textContent: sym, href: linkTo(sym) });
    Object.assign(link, { title: `${sym}: ${words(mark)}`, ariaCurrent: sym === current ? "true" : null });
    link.dataset.mark = mark;
    link.style.setProperty("--strength", `${Math.round(100 * strength)}%`);
  });
}

function drawMosaic(width, height) {
  if (!width || !height) return;
  let columns = Math.ceil(Math.sqrt((shown.length * width) / height));
  while (Math.ceil(shown.length / columns) * (width / columns) > height) columns += 1;
  tiling = { columns, pitch: width / columns };
  [mosaic.width, mosaic.height] = [width * devicePixelRatio, height * devicePixelRatio];

  const pen = mosaic.getContext("2d");
  const pitch = tiling.pitch * devicePixelRatio;
  const side = Math.max(1, pitch * 0.8);
  const square = (at, margin = 0) => [
    (at % columns) * pitch - margin,
    Math.floor(at / columns) * pitch - margin,
    side + 2 * margin,
    side + 2 * margin,
  ];
  const colours = new Map(MARKS.map((mark, at) => [mark, getComputedStyle(chips[at].firstChild).color]));
  shown.forEach(({ mark, strength }, at) => {
    pen.fillStyle = colours.get(mark);
    pen.globalAlpha = strength;
    pen.fillRect(...square(at));
  });
  const current = chosen();
  const at = shown.findIndex(({ sym }) => sym === current);
  Object.assign(pen, { globalAlpha: 1, lineWidth: 2 * devicePixelRatio, strokeStyle: getComputedStyle(map).color });
  if (at >= 0) pen.strokeRect(...square(at, devicePixelRatio));
}

function under({ offsetX, offsetY }) {
  const { columns, pitch } = tiling;
  return shown[Math.floor(offsetY / pitch) * columns + Math.min(columns - 1, Math.floor(offsetX / pitch))];
}

mosaic.addEventListener("pointermove", (event) => {
  const symbol = under(event);
  mosaic.title = symbol ? `${symbol.sym}: ${words(symbol.mark)}` : "";
});
mosaic.addEventListener("click", (event) => {
  if (under(event)) location.hash = linkTo(under(event).sym);
});
search.addEventListener("input", draw);
search.addEventListener("keydown", ({ key }) => {
  const exact = shown.find(({ sym }) => sym.toUpperCase() === search.value.trim().toUpperCase());
  if (key === "Enter" && shown.length) location.hash = linkTo((exact ?? shown[0]).sym);
});
addEventListener("hashchange", draw);
addEventListener("resize", draw);
