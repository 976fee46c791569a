// Every symbol as a cell, coloured by its state. A refresh touches only the cells that change.

import { byId, count, html, words } from "./show.js";

const MARKS = ["core", "early", "late", "pre_open", "closed", "crumbling", "paused", "halted", "down"];
const ALWAYS_OFFERED = new Set(["crumbling", "paused", "halted"]);
const MOST_CELLS = 12000;
const NAMED_CELL = { width: 52, height: 22, gap: 3 };

const map = byId("map");
const search = byId("search");
let market = { names: [], marks: [], busyness: [] };
let cells = [];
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
  return [...market.names.keys()].filter(
    (index) => (!onlyMark || market.marks[index] === onlyMark) && market.names[index].toUpperCase().includes(wanted),
  );
}

function draw() {
  const found = matches();
  const shown = found.slice(0, MOST_CELLS);
  if (shown.length !== cells.length || shown.some((index, at) => cells[at].sym !== market.names[index])) {
    lay(shown.map((index) => market.names[index]));
  }
  const busiest = Math.log(market.busyness.reduce((most, one) => Math.max(most, one), 100));
  const current = chosen();
  shown.forEach((index, at) => {
    const heat = Math.floor((4.99 * Math.log(Math.max(1, market.busyness[index]))) / busiest);
    paint(cells[at], market.marks[index], heat, cells[at].sym === current);
  });
  MARKS.forEach((mark, at) => {
    const number = market.marks.reduce((sum, one) => sum + (one === mark), 0);
    chips[at].hidden = !number && !ALWAYS_OFFERED.has(mark) && mark !== onlyMark;
    chips[at].lastChild.textContent = count(number);
    chips[at].setAttribute("aria-pressed", mark === onlyMark);
  });
  byId("map-note").textContent =
    shown.length < market.names.length
      ? `${count(shown.length)} of ${count(market.names.length)}`
      : `${count(shown.length)} listed, A to Z. A stronger colour is a busier symbol`;
}

function paint(cell, mark, heat, isChosen) {
  const look = `${mark} ${heat} ${isChosen}`;
  if (cell.look === look) return;
  cell.look = look;
  Object.assign(cell.link.dataset, { mark, heat });
  cell.link.title = `${cell.sym}: ${words(mark)}`;
  cell.link.ariaCurrent = isChosen ? "true" : null;
}

// Cells with names if all of those fit, and otherwise the largest squares that do.
function fit() {
  const [width, height] = [map.clientWidth - 4, map.clientHeight - 4];
  const room = (cell) =>
    Math.floor((width + cell.gap) / (cell.width + cell.gap)) * Math.floor((height + cell.gap) / (cell.height + cell.gap));
  const squares = [20, 17, 15, 13, 11, 10, 9, 8, 7, 6, 5, 4].map((side) => ({ width: side, height: side, gap: side > 8 ? 2 : 1 }));
  const sizes = [{ width: 96, height: 40, gap: 4 }, { width: 66, height: 28, gap: 3 }, NAMED_CELL, ...squares];
  const size = sizes.find((cell) => room(cell) >= cells.length) ?? sizes.at(-1);
  for (const [name, pixels] of Object.entries(size)) map.style.setProperty(`--cell-${name}`, `${pixels}px`);
  map.classList.toggle("named", size.width >= NAMED_CELL.width);
}

function lay(names) {
  cells = names.map((sym) => ({ sym, link: html("a", { href: linkTo(sym) }, sym) }));
  const links = document.createDocumentFragment();
  for (const { link } of cells) links.append(link);
  map.replaceChildren();
  fit();
  map.append(links);
}

search.addEventListener("input", draw);
search.addEventListener("keydown", ({ key }) => {
  if (key !== "Enter") return;
  const names = matches().map((index) => market.names[index]);
  const exact = names.find((name) => name.toUpperCase() === search.value.trim().toUpperCase());
  if (names.length) location.hash = linkTo(exact ?? names[0]);
});
addEventListener("hashchange", draw);
new ResizeObserver(fit).observe(map);
