// The load page: heat maps of machine types and of skills by day, the queues, and the lots in the shop.
import { asText, colour, config, font, plotlyLoaded, showOnHover } from "./plotting.js";

const DASHES = ["solid", "dash", "solid", "dot", "dashdot"];
const LINES = [colour("accent"), "#2f8f6b", "#b8860b", "#7d55b8", "#5b6470"];

function draw(load) {
  const time = (every) => {
    const ticks = load.ticks.filter((_, index) => index % every === 0);
    const range = [load.edges[0], load.edges.at(-1)];
    return { range, tickvals: ticks.map(([second]) => second), ticktext: ticks.map(([, text]) => text.replace("\n", "<br>")), tickangle: 0, fixedrange: true, gridcolor: colour("line") };
  };
  const frame = { font, margin: { t: 8, r: 10, b: 40, l: 40 }, dragmode: false };

  function heatMap(id, names, shares, lines) {
    const heat = {
      type: "heatmap", x: load.edges, z: shares, zmin: 0, zmax: 100, xgap: 1, ygap: 1, hoverinfo: "none", hoverongaps: false,
      colorscale: [[0, "#eef1fb"], [0.6, "#9db2ec"], [1, colour("accent-dark")]],
      showscale: false, // its gradient needs a style attribute, which the content security policy forbids
    };
    const rows = { tickvals: names.map((_, row) => row), ticktext: names.map(asText), autorange: "reversed", automargin: true, ticks: "", ticklabelstandoff: 6, showgrid: false, zeroline: false, fixedrange: true };
    Plotly.newPlot(id, [heat], { ...frame, height: 36 + (names.length > 30 ? 15 : 20) * Math.max(names.length, 4), margin: { ...frame.margin, t: 28, b: 8 }, xaxis: { ...time(1), side: "top", showgrid: false }, yaxis: rows }, config)
      .then((plot) => showOnHover(plot, ({ pointIndex: [row, column] }) => [names[row], load.days[column], ...lines(row, column)]));
  }

  heatMap("heat", load.types, load.shares, (row, day) => [`${load.shares[row][day]} % in use`]);
  if (load.skills.length) {
    heatMap("skill-heat", load.skills.map(({ skill }) => skill), load.skills.map(({ shares }) => shares), (row, day) => {
      const { needed, present, otherwise } = load.skills[row];
      return [`${needed[day]} h needed, ${present[day]} h present`, ...(otherwise[day] ? [`Its people spend ${otherwise[day]} h on other work`] : [])];
    });
  }

  const counts = { ...frame, height: 320, xaxis: time(2), yaxis: { rangemode: "tozero", fixedrange: true, gridcolor: colour("line"), zeroline: false }, legend: { orientation: "h", y: -0.14, yanchor: "top" } };
  const line = (y, name, index) => ({ x: load.moments, y, name: asText(name), meta: { name }, mode: "lines", hoverinfo: "none", line: { shape: "hv", width: 1.5, color: LINES[index], dash: DASHES[index] } });
  const describe = ({ data, x, y }) => [data.meta.name, load.days[load.edges.findLastIndex((edge) => edge <= x)], `${y} ${y === 1 ? "lot" : "lots"}`];
  Plotly.newPlot("queues", load.queues.map(({ type, lots }, index) => line(lots, type, index)), { ...structuredClone(counts), showlegend: true }, config)
    .then((plot) => showOnHover(plot, describe));
  Plotly.newPlot("in-progress", [line(load.in_progress, "In the shop", 0)], counts, config).then((plot) => showOnHover(plot, describe));
}

const page = document.getElementById("load");
if (page) plotlyLoaded.then(() => draw(JSON.parse(page.dataset.load)));
