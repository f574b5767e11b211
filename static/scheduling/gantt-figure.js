// Turns the server's window of one schedule into a Plotly figure: the bars, and what lies under and over them.
import { asText, colour, font } from "./plotting.js";

export const BAR = 0.76; // of a row's height
const [PLAIN, LATE, HATCH, NO_GROUP] = ["#a3b8f0", "#f5b3ae", "#de6a63", "#c3c9d1"];
// Distinct from each other, and from the red that means late.
export const GROUPS = [PLAIN, "#7cc8aa", "#e8c66f", "#bfa3e3", "#79c6de", "#b3cc7a", "#cdae94", "#dea9d1", "#9db1c1", "#62ada4"];

export const rowHeight = (chart) => (chart.rows.length > 24 ? 22 : 28);
export const groupColour = (group) => (group < 0 ? NO_GROUP : GROUPS[group % GROUPS.length]);

export function figure(chart, view, width) {
  const pixel = { x: (view.to - view.from) / width, y: 1 / rowHeight(chart) };
  const tracing = chart.traced.length > 0;
  const rows = Math.max(chart.rows.length, 1);
  const drawn = (bars, look) => [false, true].map((late) => trace(bars.filter((bar) => (bar.late === 1) === late), late, look, view, pixel));
  return {
    data: [...drawn(chart.bars, { opacity: tracing ? 0.35 : 1 }), ...drawn(chart.traced, { strong: true })],
    layout: {
      font,
      width,
      height: Math.max(rows * rowHeight(chart), 10),
      margin: { t: 0, r: 0, b: 0, l: 0 },
      barmode: "overlay",
      showlegend: false,
      xaxis: { type: "linear", range: [view.from, view.to], visible: false },
      yaxis: { type: "linear", range: [rows - 0.5, -0.5], visible: false },
      shapes: [...beneath(chart, view, rows), ...onBars(chart, view, pixel, tracing ? 0.3 : 1), ...marks(chart, view, pixel, rows)],
    },
  };
}

/** The stretches in which a bar is worked on. */
function stretches(bar) {
  const edges = [bar.start, ...bar.pauses.flat(), bar.end];
  return bar.pauses.concat([null]).map((_, index) => [edges[2 * index], edges[2 * index + 1]]);
}

function trace(bars, late, { opacity = 1, strong = false }, view, pixel) {
  const byLateness = view.colour === "lateness";
  const parts = bars.flatMap((bar) => {
    const inSight = stretches(bar).map(([start, end]) => [Math.max(start, view.from), Math.min(end, view.to)]);
    const widths = inSight.map(([start, end]) => (end - start) / pixel.x);
    const widest = widths.indexOf(Math.max(...widths));
    return inSight.map(([start], index) => ({ bar, start, width: widths[index], named: index === widest }))
      .filter((part) => part.width > 0 || part.named);
  });
  const hatched = late && byLateness && !strong;
  const fill = strong ? colour(late ? "late" : "accent") : byLateness ? (late ? LATE : PLAIN) : parts.map(({ bar }) => groupColour(bar.group));
  return {
    type: "bar",
    orientation: "h",
    width: BAR,
    opacity,
    y: parts.map(({ bar }) => bar.row),
    base: parts.map(({ start }) => start),
    x: parts.map(({ width }) => Math.max(width, strong ? 4 : 1.5) * pixel.x),
    customdata: parts.map(({ bar }) => bar.lot),
    text: parts.map(({ bar, width, named }) => (named && width > 6.6 * bar.label.length + 6 ? asText(bar.label) : "")),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    constraintext: "none",
    textfont: { size: 11, color: strong ? "#fff" : "#10162b" },
    marker: {
      color: fill,
      pattern: hatched ? { shape: "/", size: 5, solidity: 0.22, fgcolor: HATCH, bgcolor: LATE } : {},
      line: { color: "#fff", width: parts.map(({ width }) => (width > 4 ? 0.8 : 0)) },
    },
  };
}

// Each kind of shape is one path, which Plotly draws far faster than a shape each.
const polygon = (...points) => `M${points.join("L")}Z`;
const box = (start, end, top, bottom) => polygon([start, top], [end, top], [end, bottom], [start, bottom]);
const shape = (paths, look) => (paths.length ? [{ type: "path", path: paths.join(""), line: { width: 0 }, ...look }] : []);
const upright = (second, rows) => `M${second},-0.5L${second},${rows}`;

function beneath(chart, view, rows) {
  const shaded = (boxes = []) => boxes.map(([first, last, start, end]) => box(start, end, first - 0.5, last + 0.5));
  const grid = view.ticks.map(([second]) => upright(second, rows));
  const kinds = chart.orders ?? chart.types ?? chart.rows;
  const rules = kinds.flatMap((kind, row) => (row && kind !== kinds[row - 1] ? [`M${view.from},${row - 0.5}L${view.to},${row - 0.5}`] : []));
  return [
    ...shape(shaded(chart.closed), { fillcolor: "#eef0f4" }),
    ...shape(shaded(chart.down), { fillcolor: "#f6e3b4" }),
    ...shape(grid, { line: { color: "#e4e7ec", width: 1 } }),
    ...shape(rules, { line: { color: view.rows === "person" ? "#cdd2da" : "#e4e7ec", width: 1 } }), // people's rows are mostly shaded
  ].map((each) => ({ ...each, layer: "below" }));
}

function onBars(chart, view, pixel, opacity) {
  const [top, bottom] = [-BAR / 2, BAR / 2];
  const pauses = (bars) => bars.flatMap((bar) => bar.pauses.map(([start, end]) => box(start, end, bar.row - pixel.y, bar.row + pixel.y)));
  const setups = chart.bars.filter((bar) => bar.setup_end - bar.start >= 2 * pixel.x).flatMap((bar) =>
    stretches(bar).filter(([start]) => start < bar.setup_end)
      .map(([start, end]) => box(start, Math.min(end, bar.setup_end), bar.row + bottom - 2.5 * pixel.y, bar.row + bottom)));
  // A red band along the top: on merged bars as deep as their share of late lots, and wherever colour says something else.
  const byLateness = view.colour === "lateness";
  const lates = chart.bars.filter((bar) => bar.late && !(byLateness && bar.late === 1)).flatMap((bar) => {
    const depth = Math.max(2.5 * pixel.y, byLateness ? bar.late * BAR : 0);
    return stretches(bar).map(([start, end]) => box(start, Math.max(end, start + 1.5 * pixel.x), bar.row + top, bar.row + top + depth));
  });
  const waits = chart.waiting.map(([row, start, end]) => box(start, end, row - 4 * pixel.y, row + 4 * pixel.y));
  return [
    ...shape(pauses(chart.bars), { fillcolor: "#9aa7c9", opacity }),
    ...shape(pauses(chart.traced), { fillcolor: colour("ink") }),
    ...shape(waits, { fillcolor: "#f3ecfb", line: { color: "#7d55b8", width: 1, dash: "2px,2px" }, opacity: Math.max(opacity, 0.6) }),
    ...shape(setups, { fillcolor: "#40518d", opacity }),
    ...shape(lates, { fillcolor: byLateness ? "#e88d86" : colour("late"), opacity }),
  ];
}

function marks(chart, view, pixel, rows) {
  const ink = colour("ink");
  const [x, y] = [5 * pixel.x, 5 * pixel.y];
  const around = ([row, start, end], room = 0) =>
    box(start - room * pixel.x, Math.max(end, start + 4 * pixel.x) + room * pixel.x, row - BAR / 2 - room * pixel.y, row + BAR / 2 + room * pixel.y);
  const inset = (start) => Math.max(start, view.from + x);
  const pins = chart.pinned.map(([row, start]) => polygon([inset(start) - x, row], [inset(start), row - y], [inset(start) + x, row], [inset(start), row + y]));
  const chosen = chart.traced.filter((bar) => bar.lot === view.lot && String(bar.step) === view.step);
  return [
    ...shape(chart.running.map((each) => around(each)), { line: { color: ink, width: 1.5 } }),
    ...shape(chart.links.map(([from, leaves, to, arrives]) => `M${leaves},${from}L${arrives},${to}`), { line: { color: ink, width: 1 }, opacity: 0.6 }),
    ...shape(chosen.map((bar) => around([bar.row, bar.start, bar.end], 2)), { line: { color: colour("accent"), width: 1.5 } }),
    ...shape(pins, { fillcolor: ink, line: { color: "#fff", width: 1 } }),
    ...shape((chart.dues ?? []).map(([row, second]) => box(second, second + 2 * pixel.x, row - 0.4, row + 0.4)), { fillcolor: ink }),
    ...shape(chart.marks.filter(({ second }) => second >= view.from && second <= view.to).map(({ second }) => upright(second, rows)), { line: { color: ink, width: 1, dash: "dash" } }),
  ];
}
