// Turns the server's window of one schedule into a Plotly figure.
import { asText, colour, font } from "./plotting.js";

export const BAR = 0.72;
const PLAIN = "#93abee";
// Distinct from each other, and from the red that means late.
const GROUPS = ["#93abee", "#6cc0a0", "#e3bd5c", "#b394dd", "#66bcd6", "#a9c46c", "#c4a184", "#d79bc8", "#8fa6b8", "#4f9f96"];
export const MARGIN = { t: 40, r: 12, b: 18 };

export function figure(chart, view, labelWidth, plotWidth) {
  const pixelsASecond = plotWidth / (view.to - view.from);
  const rowHeight = chart.rows.length > 24 ? 21 : 28;
  const dimmed = chart.traced.length > 0;
  const draw = (bars, opacity) => [false, true].map((late) =>
    trace(bars.filter((bar) => bar.late === late), late, opacity, view, pixelsASecond));
  return {
    data: [...draw(chart.bars, dimmed ? 0.22 : 1), ...draw(chart.traced, 1)],
    layout: {
      font,
      height: MARGIN.t + MARGIN.b + rowHeight * Math.max(chart.rows.length, 2),
      margin: { ...MARGIN, l: labelWidth },
      barmode: "overlay",
      dragmode: "pan",
      hovermode: "closest",
      showlegend: false,
      xaxis: {
        type: "linear",
        side: "top",
        range: [view.from, view.to],
        tickvals: view.ticks.map(([second]) => second),
        ticktext: view.ticks.map(([, label]) => label.replace("\n", "<br>")),
        tickangle: 0,
        gridcolor: colour("line"),
        zeroline: false,
      },
      yaxis: {
        type: "linear",
        range: [Math.max(chart.rows.length, 1) - 0.5, -0.5],
        tickvals: chart.rows.map((_, row) => row),
        ticktext: chart.rows.map((name) => asText(shortened(name))),
        tickfont: { color: colour("ink") },
        ticklabelstandoff: 6,
        fixedrange: true,
        showgrid: false,
        zeroline: false,
      },
      // Closed time lies over the bars, so that work visibly pauses in it.
      shapes: [
        ...boxes(chart.setups, BAR / 2 - 0.14, BAR / 2, `rgba(28, 42, 100, ${dimmed ? 0.15 : 0.7})`),
        ...boxes(chart.closed, -0.5, 0.5, "rgba(230, 233, 238, 0.66)"),
        ...boxes(chart.down, -0.5, 0.5, "rgba(232, 190, 90, 0.42)"),
        ...chart.marks.map(line),
        ...boxes(chart.dues.map(([row, second]) => [row, row, second, second + 2 / pixelsASecond]), -0.42, 0.42, colour("ink")),
      ],
      annotations: chart.marks.filter(({ second }) => second >= view.from && second <= view.to).map(label),
    },
  };
}

export const shortened = (name) => (name.length > 30 ? `${name.slice(0, 17)}…${name.slice(-12)}` : name);

function trace(bars, late, opacity, view, pixelsASecond) {
  const byLateness = view.colour === "lateness";
  const hatched = late && byLateness;
  const visible = (bar) => (Math.min(bar.end, view.to) - Math.max(bar.start, view.from)) * pixelsASecond;
  const outline = (bar) => (bar.mark ? colour("ink") : late && !byLateness ? colour("late") : "#fff");
  return {
    type: "bar",
    orientation: "h",
    width: BAR,
    opacity,
    y: bars.map((bar) => bar.row),
    base: bars.map((bar) => bar.start),
    x: bars.map((bar) => Math.max(bar.end - bar.start, 1.5 / pixelsASecond)),
    customdata: bars.map((bar) => [bar.lot, ...bar.details]),
    text: bars.map((bar) => (visible(bar) > 7 * bar.label.length + 6 ? asText(bar.label) : "")),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    constraintext: "none",
    textfont: { size: 11, color: "#10162b" },
    hoverinfo: "none",
    marker: {
      color: hatched ? "#f5b3ae" : bars.map((bar) => (byLateness ? PLAIN : bar.group < 0 ? "#b9c0ca" : GROUPS[bar.group % GROUPS.length])),
      pattern: hatched ? { shape: "/", size: 5, solidity: 0.25, fgcolor: "#de6a63", bgcolor: "#f5b3ae" } : {},
      line: {
        color: bars.map(outline),
        width: bars.map((bar) => (outline(bar) !== "#fff" ? 1.5 : visible(bar) > 4 ? 0.6 : 0)),
      },
    },
  };
}

/** One path for all boxes, which Plotly draws far faster than a shape each. */
function boxes(list, above, below, fillcolor) {
  const path = list.map(([first, last, start, end]) => {
    const [top, bottom] = [first + above, last + below];
    return `M${start},${top}L${end},${top}L${end},${bottom}L${start},${bottom}Z`;
  }).join("");
  return path ? [{ type: "path", path, fillcolor, line: { width: 0 } }] : [];
}

function line({ second }) {
  return { type: "line", x0: second, x1: second, yref: "paper", y0: 0, y1: 1, line: { color: colour("ink"), width: 1, dash: "dot" } };
}

function label({ second, text }) {
  return { x: second, yref: "paper", y: 0, xanchor: "left", yanchor: "top", text: asText(text), showarrow: false, font: { size: 11, color: colour("ink") } };
}
