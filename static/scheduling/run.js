// The run page's two charts. The page is swapped as the run goes on, and they are drawn again from its data.
import { asText, colour, config, font, plotlyLoaded, showOnHover } from "./plotting.js";

const axis = (text, more) => ({ title: { text, standoff: 8, font: { size: 12 } }, gridcolor: colour("line"), zeroline: false, fixedrange: true, automargin: true, ...more });
const frame = { font, margin: { t: 8, r: 10, b: 36, l: 44 }, showlegend: false, hovermode: "closest", dragmode: false };

async function plot(element, data, layout, describe) {
  await plotlyLoaded;
  const first = !element.on;
  await Plotly.react(element, data, { ...frame, ...layout, width: element.clientWidth, height: element.clientHeight }, { ...config, responsive: false });
  if (!first) return;
  showOnHover(element, describe);
  element.on("plotly_click", ({ points }) => points[0].customdata.url && location.assign(points[0].customdata.url));
}

function drawCurve({ title, seconds, values, texts, until }) {
  const line = { x: seconds, y: values, customdata: texts, mode: "lines", hoverinfo: "none", line: { shape: "hv", color: colour("accent") } };
  const rule = { type: "line", xref: "paper", x0: 0, x1: 1, y0: values[0], y1: values[0], line: { width: 1, dash: "dot", color: colour("muted") } };
  const label = { xref: "paper", x: 1, y: values[0], xanchor: "right", yanchor: "top", text: "Best rule", showarrow: false };
  const layout = { xaxis: axis("Seconds", { range: [0, until] }), yaxis: axis(title), shapes: [rule], annotations: [label] };
  plot(document.getElementById("curve"), [line], layout, (point) => [point.customdata, `after ${Math.round(point.x)} s`]);
}

function drawTradeOffs({ titles, points }) {
  const across = document.getElementById("across").value;
  // The worst rules are so far off that they would squeeze the good ones into a corner.
  const near = points.filter((point, rank) => point.label || rank < Math.max(12, points.length / 3));
  const dots = (some, marker) => ({
    x: some.map((point) => point.values[across]), y: some.map((point) => point.values.tardiness),
    customdata: some, mode: "markers", hoverinfo: "none", cliponaxis: false, marker,
  });
  const chosen = near.filter((point) => point.label);
  const data = [
    dots(near.filter((point) => !point.label), { color: "#aab2bd", size: 7 }),
    dots(chosen, { color: colour("accent"), size: 11, symbol: "diamond" }),
  ];
  const xs = near.map((point) => point.values[across]);
  // Neighbours' labels would cover each other, so the higher point's goes higher still.
  const ys = near.map((point) => point.values.tardiness);
  const height = (point) => point.values.tardiness / (Math.max(...ys) - Math.min(...ys) || 1);
  const lower = (point) => chosen.filter((other) => height(point) - height(other) < 0.12
    && (height(point) - height(other) || chosen.indexOf(point) - chosen.indexOf(other)) > 0).length;
  const annotations = chosen.map((point) => ({
    x: point.values[across], y: point.values.tardiness, text: asText(point.label.split(",")[0]), font: { size: 11, color: colour("ink") },
    xanchor: point.values[across] > (Math.min(...xs) + Math.max(...xs)) / 2 ? "right" : "left",
    bgcolor: "#fffc", ax: 0, ay: -16 - 17 * lower(point), arrowhead: 0, arrowwidth: 0.7, standoff: 5, arrowcolor: colour("muted"),
  }));
  const layout = { xaxis: axis(titles[across]), yaxis: axis(titles.tardiness), annotations };
  plot(document.getElementById("trade-offs"), data, layout, ({ customdata }) => [...customdata.details, customdata.label]);
}

function draw() {
  const data = document.getElementById("charts")?.dataset;
  if (data?.curve) drawCurve(JSON.parse(data.curve));
  if (data) drawTradeOffs(JSON.parse(data.tradeOffs));
  limitTicks();
}

function limitTicks() {
  const boxes = [...document.querySelectorAll("[name=v]")];
  const ticked = boxes.filter((box) => box.checked).length;
  for (const box of boxes) box.disabled = ticked >= 4 && !box.checked;
  document.getElementById("compare")?.classList.toggle("primary", ticked >= 2);
}

// A swap must not lose a tick, nor take a link from under a pressed button.
let ticked = [];
let pressed = false;
addEventListener("pointerdown", () => (pressed = true));
for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => (pressed = false));
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "run") return;
  if (pressed) detail.shouldSwap = false;
  ticked = [...document.querySelectorAll("[name=v]:checked")].map((box) => box.value);
});
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "run") return;
  for (const box of document.querySelectorAll("[name=v]")) box.checked = ticked.includes(box.value);
  draw();
});
document.addEventListener("change", ({ target }) => (target.id === "across" ? draw() : limitTicks()));
addEventListener("resize", draw);
draw();
