// One or more Gantt charts with one view. The view lives in the URL, and the server sends only what it shows.
import { editor } from "./gantt-edit.js";
import { figure } from "./gantt-figure.js";
import { drawAxis, drawColours, drawRows, fitRows } from "./gantt-frame.js";
import { listen } from "./gantt-pointer.js";
import { hideTooltip, plotlyLoaded } from "./plotting.js";

const root = document.querySelector("[data-gantt]");
const frames = [...root.querySelectorAll(".gantt-chart")];
const plots = [...root.querySelectorAll(".gantt-plot")];
const toolbar = root.querySelector("form");
const part = (name) => root.querySelector(`[data-part="${name}"]`);
const query = new URLSearchParams(location.search);
const plotWidth = () => Math.max(100, plots[0].parentElement.clientWidth);
let view; // the last answer, with the window as it has been moved since
let loading;

function remember(values) {
  for (const [name, value] of Object.entries(values)) {
    if (value === "" || value === null) query.delete(name);
    else query.set(name, value);
  }
  history.replaceState(null, "", `?${query}`);
}

function change(values, options) {
  remember(values);
  return load(options);
}

/** A change names the window too: without one, the server would fit it to the traced lot. */
const inPlace = () => (view ? { from: Math.round(view.from), to: Math.round(view.to) } : {});

function moveTo(from, to) {
  Object.assign(view, { from, to });
  change(inPlace());
}

const zoom = (factor, centre = (view.from + view.to) / 2) => moveTo(centre - (centre - view.from) * factor, centre + (view.to - centre) * factor);
const pan = (share) => moveTo(view.from + share * (view.to - view.from), view.to + share * (view.to - view.from));
const slide = (pixels) => root.querySelectorAll(".slides").forEach((each) => (each.style.translate = pixels ? `${pixels}px` : ""));
const trace = (lot, step, options) => change({ lot, step, ...(lot ? {} : { route: null }), ...inPlace() }, options);
const showRoute = (lot) => change({ lot, route: 1, from: null, to: null, rows_page: null });
const chosenBar = () => view.charts[0].traced.find((bar) => bar.lot === view.lot && String(bar.step) === view.step);

function click(bar) {
  if (!bar.lot) return zoom(0.2, (bar.start + bar.end) / 2);
  return bar.lot === view.lot && String(bar.step) === view.step ? trace(null, null) : trace(bar.lot, bar.step);
}

const editing = root.querySelector("[data-editor]") && editor(root, plots[0], {
  query,
  select: (step) => trace(query.get("lot"), step, { reveal: true }),
  jump(lot) {
    remember({ step: null });
    return lot ? showRoute(lot) : trace(null, null);
  },
  reload: (values = {}, options = {}) => change({ ...values, ...inPlace() }, options),
});

async function load({ reveal = false } = {}) {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  root.ariaBusy = "true";
  root.classList.toggle("stacked", query.has("stacked"));
  const formShown = editing?.showForm();
  const request = new URLSearchParams(query);
  request.delete("v");
  for (const plot of plots) request.append("v", plot.dataset.variant);
  request.set("pixels", plotWidth());
  if (reveal) request.set("reveal", 1);
  try {
    const answer = await fetch(`${root.dataset.gantt}?${request}`, { signal });
    if (answer.redirected) return location.reload(); // signed out
    if (!answer.ok) throw new Error(answer.statusText);
    const [fresh] = await Promise.all([answer.json(), plotlyLoaded]);
    signal.throwIfAborted();
    view = { ...fresh, lot: query.get("lot"), step: query.get("step") };
  } catch {
    if (!signal.aborted) part("failure").hidden = false;
    return;
  }
  describe();
  await Promise.all([draw(), formShown]);
  if (reveal) {
    remember({ ...inPlace(), rows_page: view.page > 1 ? view.page : null });
    frames[0].querySelector(".gantt-rows").children[chosenBar()?.row]?.scrollIntoView({ block: "nearest" });
  }
  if (!signal.aborted) root.ariaBusy = "false";
}

function draw() {
  hideTooltip();
  frames.forEach((frame, index) => drawRows(frame, view.charts[index]));
  fitRows(root);
  slide(0);
  const width = plotWidth();
  return Promise.all(frames.map((frame, index) => {
    const { data, layout } = figure(view.charts[index], view, width);
    drawAxis(frame, view.charts[index], view);
    return Plotly.react(plots[index], data, layout, { staticPlot: true });
  }));
}

/** Sets all the words round the charts. */
function describe() {
  const any = (count) => view.charts.some(count);
  const routed = query.has("route") && Boolean(view.traced);
  const filtered = query.has("find") || query.has("late");
  Object.assign(root.dataset, { rowKind: view.rows, colour: view.colour });
  offerResources();
  for (const name of ["caption", "summary", "traced"]) part(name).textContent = view[name];
  const shown = {
    failure: false,
    hint: !view.traced,
    tracing: view.traced,
    route: !routed || any((chart) => chart.out_of_sight),
    "all-rows": routed,
    pager: view.pages > 1,
    "no-match": filtered && !any((chart) => chart.rows.length),
    "no-work": any((chart) => chart.rows.length) && !any((chart) => chart.bars.length),
  };
  for (const [name, visible] of Object.entries(shown)) part(name).hidden = !visible;
  part("why").search = new URLSearchParams({ name: view.lot ?? "" });
  root.querySelector('[data-rows="-1"]').disabled = view.page <= 1;
  root.querySelector('[data-rows="1"]').disabled = view.page >= view.pages;
  drawColours(part("colours"), view);
}

/** Only a shop that has people or tools is offered rows of them. */
function offerResources() {
  const { rows, find } = toolbar.elements;
  for (const kind of view.resource_kinds) if (!rows.querySelector(`[value="${kind}"]`)) rows.add(new Option(`By ${kind}`, kind));
  rows.value = view.rows;
  root.classList.toggle("staffed", view.staffed);
  if (!view.resource_kinds.length) return;
  find.placeholder = `Lot, machine, ${view.resource_kinds.join(", ")}…`;
  find.ariaLabel = `Find a lot, part, order, machine or ${view.resource_kinds.join(" or ")}`;
}

/** Shows so many seconds: from the chosen step if there is one, and else from where the view begins. */
function showSpan(seconds) {
  const from = Math.max(chosenBar() ? chosenBar().start - seconds / 4 : view.from, view.extent[0]);
  moveTo(from, from + seconds);
}

const ACTIONS = {
  zoom: (factor) => zoom(Number(factor)),
  pan: (share) => pan(Number(share)),
  span: (seconds) => (seconds === "all" ? moveTo(...view.extent) : showSpan(Number(seconds))),
  rows: (pages) => change({ rows_page: view.page + Number(pages) }).then(() => root.getBoundingClientRect().top < 0 && root.scrollIntoView()),
  today: () => pan((view.now - view.from) / (view.to - view.from) - 0.1),
  home: () => change({ from: null, to: null }),
  route: (on) => (on ? showRoute(view.lot) : change({ route: null, ...inPlace() }, { reveal: true })),
  untrace: () => trace(null, null),
};
root.addEventListener("click", (event) => {
  for (const [name, value] of Object.entries(event.target.closest("button")?.dataset ?? {})) if (view) ACTIONS[name]?.(value);
});

const KEYS = {
  ArrowLeft: () => pan(-0.25), ArrowRight: () => pan(0.25), "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2),
  Escape: ACTIONS.untrace,
};
addEventListener("keydown", (event) => {
  const elsewhere = event.target.matches("input, select, textarea") || !(event.target === document.body || root.contains(event.target));
  if (!KEYS[event.key] || !view || elsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});

for (const control of [...toolbar.elements].filter((control) => control.name)) {
  const tick = control.type === "checkbox";
  const filters = ["find", "late"].includes(control.name) ? { route: null } : {};
  if (tick) control.checked = query.has(control.name);
  else if (query.has(control.name)) control.value = query.get(control.name);
  control.addEventListener("input", () => change({ [control.name]: tick ? (control.checked ? 1 : null) : control.value, rows_page: null, ...filters }));
}
toolbar.addEventListener("submit", (event) => event.preventDefault());
new ResizeObserver(() => root.style.setProperty("--toolbar", `${toolbar.offsetHeight}px`)).observe(toolbar);
frames.forEach((frame, index) => listen(frame, index, { view: () => view, click, slide, pan, zoom, drop: editing?.drop, give: editing?.give }));

let width = innerWidth;
addEventListener("resize", () => width !== (width = innerWidth) && load());
load();
