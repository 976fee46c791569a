// Asks the server for news once a second, while the page can be seen.

import { chosen, linkTo, showMap } from "./map.js";
import { newestPoint, showShards } from "./shards.js";
import { byId } from "./show.js";
import { showSymbol, tradesSeen } from "./symbol.js";

const EVERY_MS = 1000;
const PATIENCE_MS = 10000;
const PROBLEMS_SHOWN = 3;

async function ask(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function showHealth(text, colour) {
  const health = byId("health");
  if (health.textContent !== text) health.textContent = text;
  health.className = colour;
  document.body.classList.toggle("out-of-touch", colour === "grey");
}

async function refreshCluster() {
  let overview;
  try {
    overview = await ask("live/overview", { since: newestPoint() });
  } catch {
    return showHealth("Curb does not answer. Trying again", "grey");
  }
  const { problems, names, busyness } = overview;
  const more = problems.length > PROBLEMS_SHOWN ? [`${problems.length - PROBLEMS_SHOWN} more`] : [];
  if (problems.length) showHealth([...problems.slice(0, PROBLEMS_SHOWN), ...more].join(" · "), "red");
  else showHealth(`All shards up · ${overview.clock} clock`, "green");
  showShards(overview);
  if (chosen() === null && names.length) {
    const busiest = busyness.reduce((best, one, index) => (one > busyness[best] ? index : best), 0);
    location.replace(linkTo(names[busiest]));
  }
  showMap(overview);
}

async function refreshSymbol() {
  const sym = chosen();
  if (sym === null) return;
  const symbol = await ask("live/symbol", { sym, trades: tradesSeen(sym) }).catch(() => null);
  if (symbol && sym === chosen()) showSymbol(symbol);
}

async function keep(refresh) {
  const began = performance.now();
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keep, Math.max(EVERY_MS / 4, EVERY_MS - (performance.now() - began)), refresh);
  }
}

addEventListener("hashchange", refreshSymbol);
keep(refreshCluster);
keep(refreshSymbol);
