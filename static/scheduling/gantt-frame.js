// What surrounds the bars: the time axis, the names of the rows and the legend. It is HTML, so that it can stay in sight.
import { groupColour, GROUPS, rowHeight } from "./gantt-figure.js";
import { element } from "./plotting.js";

export function drawRows(frame, chart) {
  const list = frame.querySelector(".gantt-rows");
  list.style.setProperty("--row", `${rowHeight(chart)}px`);
  list.replaceChildren(...chart.rows.map((name, row) => {
    const item = element("li", "");
    const order = chart.orders?.[row];
    if (order && order !== chart.orders[row - 1]) item.append(element("strong", order));
    item.append(element("span", name === chart.rows[row - 1] ? "" : name)); // a further lane of a person or tool
    item.title = order ? `${order}: ${name}` : name;
    return item;
  }));
}

/** Gives all charts' names the same width, so that their axes match. */
export function fitRows(root) {
  root.style.setProperty("--names", "max-content");
  const widest = Math.max(...[...root.querySelectorAll(".gantt-rows")].map((list) => list.offsetWidth));
  const room = root.querySelector(".gantt-chart").offsetWidth;
  root.style.setProperty("--names", `${Math.ceil(Math.min(Math.max(widest + 1, 60), 0.3 * room, 260))}px`);
}

export function drawAxis(frame, chart, view) {
  const at = (second, text, className) => {
    const label = element("span", text, className);
    label.style.left = `${(100 * (second - view.from)) / (view.to - view.from)}%`;
    // A mark is centred on its line, except near an end of the axis, which would clip it.
    if (className === "mark") label.style.left = `clamp(var(--half), ${label.style.left}, 100% - var(--half))`;
    return label;
  };
  frame.querySelector(".gantt-axis > div").replaceChildren(
    ...view.ticks.filter(([second]) => second >= view.from).map(([second, text]) => at(second, text)),
    ...chart.marks.filter(({ second }) => second >= view.from && second <= view.to).map(({ second, text }) => at(second, text, "mark")),
  );
}

export function drawColours(list, view) {
  const groups = Object.entries(Object.assign({}, ...view.charts.map((chart) => chart.groups)));
  list.hidden = view.colour === "lateness" || !view.charts.some((chart) => chart.bars.length);
  if (!groups.length) return list.replaceChildren(element("li", `Nothing here has ${view.colour === "order" ? "an order" : `a ${view.colour}`} to colour by.`));
  if (groups.length > 2 * GROUPS.length) return list.replaceChildren(element("li", `Colours repeat: point at a bar to see its ${view.colour}.`));
  list.replaceChildren(...groups.map(([group, name]) => {
    const [item, swatch] = [element("li", name), element("i", "")];
    swatch.style.background = groupColour(group);
    item.prepend(swatch);
    return item;
  }));
}
