// One symbol: its quote, bands, book and latest trades.

import { NONE, byId, cell, count, duration, html, words } from "./show.js";

const LEVELS = 6;
const TRADES = 12;
const TAKERS = { buy: "green", sell: "red", none: "" };

let tape = { sym: null, total: 0, trades: new Map() };

export const tradesSeen = (sym) => (tape.sym === sym ? tape.total : 0);

export function showSymbol(symbol) {
  byId("name").textContent = symbol.sym;
  byId("detail").hidden = Boolean(symbol.missing);
  if (symbol.missing) {
    byId("about").textContent = symbol.missing;
    byId("badges").replaceChildren();
    return;
  }
  const { bid, ask } = symbol.crumbles;
  byId("about").replaceChildren(
    `Shard ${symbol.shard} · ${count(symbol.volume)} shares · worst ${duration(symbol.worst_latency)}`,
    html("br"),
    `Crumbling quotes: ${count(bid)} bid, ${count(ask)} offer`,
  );
  const marks = symbol.crumbled ? ["crumbling", symbol.state] : [symbol.state];
  byId("badges").replaceChildren(...marks.map((mark) => html("span", { class: "badge", "data-mark": mark }, words(mark))));
  byId("pbb").textContent = symbol.pbb ?? NONE;
  byId("pbo").textContent = symbol.pbo ?? NONE;
  byId("last-sale").textContent = symbol.last_sale ?? NONE;
  showBands(symbol);
  showBook(symbol);
  showTrades(symbol);
}

function showBands({ lower, upper, pbb, pbo }) {
  if (!lower || !upper) return byId("bands").replaceChildren("No LULD bands");
  const place = (price) => `${100 * Math.min(1, Math.max(0, (price - lower) / (upper - lower)))}%`;
  const quotes = [[pbb, "green"], [pbo, "red"]].filter(([price]) => price);
  byId("bands").replaceChildren(
    "LULD",
    html("b", { class: "amber" }, lower),
    html("span", { class: "range" }, ...quotes.map(([price, side]) => html("i", { class: side, "--at": place(price) }))),
    html("b", { class: "amber" }, upper),
  );
}

function showBook({ bids, asks }) {
  const deepest = Math.max(...[...bids, ...asks].map(([, shown, hidden]) => shown + hidden));
  const rows = (levels) =>
    Array.from({ length: LEVELS }, (_, rank) => {
      if (!levels[rank]) return html("tr", {}, cell(""), cell(""), cell(""));
      const [price, shown, hidden] = levels[rank];
      const depth = { "--depth": `${(100 * (shown + hidden)) / deepest}%` };
      return html("tr", depth, cell(price, "text"), cell(shown ? count(shown) : ""), cell(hidden ? count(hidden) : "", "grey"));
    });
  byId("asks").replaceChildren(...rows(asks).reverse());
  byId("bids").replaceChildren(...rows(bids));
}

function showTrades({ sym, trade_count: total, trades }) {
  const known = tape.sym === sym && total >= tape.total ? tape.trades : new Map();
  for (const trade of trades) known.set(trade.seq, trade);
  const newest = [...known].sort(([one], [other]) => other - one).slice(0, TRADES);
  tape = { sym, total, trades: new Map(newest) };
  byId("trades").replaceChildren(
    ...newest.map(([, { t, price, qty, taker }]) =>
      html("tr", {}, cell(t.slice(11, 19), "text grey"), cell(price, TAKERS[taker]), cell(count(qty))),
    ),
  );
}
