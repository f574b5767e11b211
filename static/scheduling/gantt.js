// One or more Gantt charts with one view. The view lives in the URL, and the server sends only what it shows.
import { editor } from "./gantt-edit.js";
import { figure, MARGIN, shortened } from "./gantt-figure.js";
import { config, hideTooltip, showOnHover } from "./plotting.js";

const root = document.querySelector("[data-gantt]");
const plots = [...root.querySelectorAll(".gantt-plot")];
const controls = root.querySelector("form").elements;
const part = (name) => root.querySelector(`[data-part="${name}"]`);
const query = new URLSearchParams(location.search);
let view; // the last answer, with the window as it has been moved since
let labelWidth = 90;
let loading;

function change(values) {
  for (const [name, value] of Object.entries(values)) {
    if (value === "" || value === null) query.delete(name);
    else query.set(name, value);
  }
  history.replaceState(null, "", `?${query}`);
  load();
}

function moveTo(from, to) {
  Object.assign(view, { from, to });
  change({ from: Math.round(from), to: Math.round(to) });
}

/** Names the window too: without one, the server would fit it to the lot. */
const trace = (lot, step = null) => change({ lot, step, from: Math.round(view.from), to: Math.round(view.to) });

const plotWidth = () => Math.max(100, plots[0].clientWidth - labelWidth - MARGIN.r);

const showStepForm = root.querySelector("[data-editor]") && editor(root, plots[0], {
  query,
  shown: () => ({ view, labelWidth, plotWidth: plotWidth() }),
  select: trace,
  jump: (lot) => change({ lot, step: null, from: null, to: null }),
  reload: () => (view ? moveTo(view.from, view.to) : load()),
});

async function load() {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  root.ariaBusy = "true";
  const formShown = showStepForm?.();
  root.classList.toggle("stacked", query.has("stacked"));
  const request = new URLSearchParams(query);
  request.delete("v");
  for (const plot of plots) request.append("v", plot.dataset.variant);
  request.set("pixels", Math.round(plotWidth()));
  try {
    const answer = await fetch(`${root.dataset.gantt}?${request}`, { signal });
    if (answer.redirected) return location.reload(); // signed out
    if (!answer.ok) throw new Error(answer.statusText);
    view = await answer.json();
  } catch {
    if (!signal.aborted) part("failure").hidden = false;
    return;
  }
  part("failure").hidden = true;
  const longest = Math.max(4, ...view.charts.flatMap((chart) => chart.rows.map((name) => shortened(name).length)));
  labelWidth = 18 + Math.ceil(6.2 * longest);
  if (plotWidth() < 0.85 * request.get("pixels")) return load(); // long names leave less room than was asked for
  await Promise.all([draw(), formShown]);
  if (!signal.aborted) root.ariaBusy = "false";
}

async function draw() {
  hideTooltip();
  await Promise.all(plots.map(async (plot, index) => {
    const { data, layout } = figure(view.charts[index], view, labelWidth, plotWidth());
    const first = !plot.on;
    plot.style.height = `${layout.height}px`;
    await Plotly.react(plot, data, { ...layout, width: plot.clientWidth }, { ...config, responsive: false, doubleClick: false });
    if (first) listenTo(plot);
  }));
  for (const name of ["caption", "summary", "traced"]) part(name).textContent = view[name];
  part("tracing").hidden = !view.traced;
  part("why").search = new URLSearchParams({ name: query.get("lot") ?? "" });
  part("pager").hidden = view.pages < 2;
  root.querySelector('[data-rows="-1"]').disabled = view.page <= 1;
  root.querySelector('[data-rows="1"]').disabled = view.page >= view.pages;
}

function listenTo(plot) {
  showOnHover(plot, (point) => point.customdata.slice(1));
  plot.on("plotly_relayout", (moved) => {
    if ("xaxis.range[0]" in moved) moveTo(moved["xaxis.range[0]"], moved["xaxis.range[1]"]);
  });
  plot.on("plotly_click", ({ points: [point] }) => {
    const lot = point.customdata[0];
    if (lot) trace(lot === query.get("lot") ? null : lot);
    else zoom(0.2, point.base + point.value / 2);
  });
  // A plain wheel keeps scrolling the page. Pinching a touchpad arrives as Ctrl and wheel.
  plot.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const share = (event.clientX - plot.getBoundingClientRect().left - labelWidth) / plotWidth();
    zoom(Math.exp(Math.max(-60, Math.min(60, event.deltaY)) / 150), view.from + share * (view.to - view.from));
  }, { passive: false });
}

function zoom(factor, centre = (view.from + view.to) / 2) {
  moveTo(centre - (centre - view.from) * factor, centre + (view.to - centre) * factor);
}

function pan(share) {
  const seconds = share * (view.to - view.from);
  moveTo(view.from + seconds, view.to + seconds);
}

root.addEventListener("click", (event) => {
  const action = event.target.closest("button")?.dataset;
  if (!action || !view) return;
  const span = view.to - view.from;
  const from = Math.max(view.from, view.extent[0]);
  if (action.zoom) zoom(Number(action.zoom));
  else if (action.pan) pan(Number(action.pan));
  else if (action.span === "all") moveTo(...view.extent);
  else if (action.span) moveTo(from, from + Number(action.span));
  else if (action.rows) change({ rows_page: view.page + Number(action.rows) });
  else if ("today" in action) moveTo(view.now - span / 10, view.now + (9 * span) / 10);
  else if ("untrace" in action) trace(null);
});

root.querySelector(".gantt-charts").addEventListener("keydown", (event) => {
  const action = {
    ArrowLeft: () => pan(-0.25), ArrowRight: () => pan(0.25), "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2),
    Escape: () => trace(null),
  }[event.key];
  if (!action || !view || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

for (const control of [...controls].filter((control) => control.name)) {
  const tick = control.type === "checkbox";
  if (tick) control.checked = query.has(control.name);
  else if (query.has(control.name)) control.value = query.get(control.name);
  control.addEventListener("input", () => change({ [control.name]: tick ? (control.checked ? 1 : null) : control.value, rows_page: null }));
}
root.querySelector("form").addEventListener("submit", (event) => event.preventDefault());

let width = innerWidth;
addEventListener("resize", () => width !== (width = innerWidth) && load());
load();
