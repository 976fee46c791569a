// The cluster as a whole: headline figures, the latency chart and the table of shards.

import { NONE, byId, cell, count, duration, html, plural, svg } from "./show.js";

const COLOURS = ["blue", "green", "amber", "violet", "red", "grey"];
const LONGEST_SPAN_S = 300;
const SHORTEST_SPAN_S = 30;
const LONGEST_STEP_S = 3;
const CLOCK = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });
const P99 = 1;

let points = [];
let percentile = P99;
let now = 0;

const colour = (shard) => COLOURS[shard % COLOURS.length];
const sample = ([rate, latencies, down]) => ({ rate, latencies, down });

export const newestPoint = () => points.at(-1)?.t ?? 0;

export function showShards(overview) {
  now = overview.t;
  for (const [t, shards, overall] of overview.history) {
    points.push({ t, shards: shards.map(sample), overall: sample(overall) });
  }
  points = points.filter(
    (point) => point.t > now - LONGEST_SPAN_S && point.shards.length === overview.shards.length,
  );
  const latest = now - newestPoint() < LONGEST_STEP_S ? points.at(-1) : undefined;
  showTiles(overview, latest?.overall);
  byId("shards").replaceChildren(...overview.shards.map((shard, k) => shardRow(shard, k, latest?.shards[k])));
  byId("feeds").replaceChildren(...overview.feeds.map(feedRow));
  drawChart();
}

function showTiles(overview, overall) {
  const lag = [...overview.shards, ...overview.feeds].reduce((sum, actor) => sum + actor.lag, 0);
  const tiles = [
    ["Commands a second", count(overall?.rate), `on ${plural(overview.shards.length, "shard")}`],
    ["Median latency", duration(overall?.latencies?.[0]), "in the last second"],
    ["p99 latency", duration(overall?.latencies?.[1]), `p99.9 is ${duration(overall?.latencies?.[2])}`],
    ["Lag", count(lag), "commands waiting"],
    ["Trades", count(overview.trades), `in ${plural(overview.names.length, "symbol")}`],
    ["Live orders", count(overview.live_orders), "resting or waiting"],
  ];
  byId("tiles").replaceChildren(
    ...tiles.map(([label, value, small]) =>
      html("div", { class: "tile" }, html("dt", {}, label), html("dd", {}, value, html("small", {}, small))),
    ),
  );
}

function row(name, actor, ...figures) {
  const [state, style] = actor.up ? ["up", "green"] : actor.recovering ? ["replaying", "amber"] : ["down", "red"];
  return html(
    "tr",
    {},
    html("td", { class: "text" }, ...name),
    cell(state, `text ${style}`),
    ...figures.map((figure) => cell(actor.up ? figure : NONE)),
    cell(count(actor.lag)),
    cell(count(actor.restarts), actor.restarts ? "amber" : ""),
  );
}

function shardRow(shard, number, latest) {
  const name = [html("i", { class: `key ${colour(number)}` }), `shard ${number}`];
  return row(name, shard, count(shard.symbols), count(latest?.rate), duration(latest?.latencies?.[P99]));
}

const feedRow = (feed, number) => row([html("i", { class: "key blank" }), `feed ${number}`], feed, "", "", "");

// Steps of 1 and 3 times a power of ten, from under the least latency to over the greatest.
function latencyTicks() {
  const ladder = [-5, -4, -3, -2, -1, 0, 1].flatMap((power) => [10 ** power, 3 * 10 ** power]);
  let [least, most] = [0.001, 0.003];
  for (const point of points) {
    for (const { latencies } of point.shards) {
      if (latencies) [least, most] = [Math.min(least, latencies[percentile]), Math.max(most, latencies[percentile])];
    }
  }
  const first = Math.max(0, ladder.findLastIndex((tick) => tick <= least));
  return ladder.slice(first, ladder.findIndex((tick) => tick >= most) + 1);
}

function drawChart() {
  const chart = byId("latency");
  const [left, right, top, bottom] = [52, chart.clientWidth, 6, chart.clientHeight - 20];
  const span = Math.max(SHORTEST_SPAN_S, now - (points[0]?.t ?? now));
  const ticks = latencyTicks();
  const x = (t) => right - ((now - t) / span) * (right - left);
  const y = (seconds) => bottom - (Math.log(seconds / ticks[0]) / Math.log(ticks.at(-1) / ticks[0])) * (bottom - top);

  const parts = ticks.flatMap((tick) => [
    svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }),
    svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, duration(tick)),
  ]);
  const step = [10, 15, 30, 60, 120].find((seconds) => x(now) - x(now - seconds) > 90) ?? 300;
  for (let t = Math.ceil((now - span) / step) * step; x(t) < right - 28; t += step) {
    parts.push(svg("text", { x: x(t), y: bottom + 18, "text-anchor": "middle" }, CLOCK.format(t * 1000)));
  }
  points.at(-1)?.shards.forEach((_, shard) => {
    parts.push(svg("path", { class: `line ${colour(shard)}`, d: trace(shard, x, y) }));
    for (const [from, to] of outages(shard)) {
      const start = Math.max(left, x(from));
      const label = { class: "label red", x: start - 5, y: top + 14, "text-anchor": "end" };
      parts.push(svg("path", { class: "area red", d: `M${start} ${top}H${x(to)}V${bottom}H${start}Z` }));
      parts.push(svg("text", label, `shard ${shard} down`));
    }
  });
  chart.replaceChildren(...parts);
}

// A second with no commands leaves a gap, and a second alone shows as a dot.
function trace(shard, x, y) {
  let [path, drawnAt] = ["", 0];
  for (const { t, shards } of points) {
    const { latencies } = shards[shard];
    if (!latencies) continue;
    const place = `${x(t).toFixed(1)} ${y(latencies[percentile]).toFixed(1)}`;
    path += t - drawnAt > LONGEST_STEP_S ? `M${place}h.1` : `L${place}`;
    drawnAt = t;
  }
  return path;
}

// The spells in which a shard was down, after it had once been up.
function outages(shard) {
  const spells = [];
  points.forEach((point, index) => {
    const before = points[index - 1];
    if (!before || !point.shards[shard].down) return;
    if (!before.shards[shard].down) spells.push([before.t, point.t]);
    else if (spells.length) spells.at(-1)[1] = point.t;
  });
  return spells;
}

const buttons = [...byId("percentiles").children];
buttons.forEach((button, index) =>
  button.addEventListener("click", () => {
    percentile = index;
    buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
    drawChart();
  }),
);
addEventListener("resize", () => now && drawChart());
