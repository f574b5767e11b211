// Dragging a bar. Plotly pans on any drag, so a press on a bar is taken before it gets there.
import { element, hideTooltip } from "./plotting.js";
import { BAR, MARGIN } from "./gantt-figure.js";

const SLOP = 4; // pixels that a click may wander
const STEPS = [60, 300, 900, 3600];

/** `shown()` gives the view and the plot's geometry. `onDrop` gets the bar, its row's name and its start. */
export function dragBars(plot, { shown, onClick, onDrop }) {
  let pressed = false;
  for (const kind of ["mousedown", "touchstart"]) {
    plot.addEventListener(kind, (event) => {
      if (!pressed) return;
      event.stopPropagation();
      event.preventDefault();
    }, { capture: true, passive: false });
  }

  plot.addEventListener("pointerdown", (down) => {
    const { view, labelWidth, plotWidth } = shown();
    if (!view || down.button) return;
    const [chart] = view.charts;
    const box = plot.getBoundingClientRect();
    const [left, top] = [box.left + labelWidth, box.top + MARGIN.t];
    const rowHeight = (box.height - MARGIN.t - MARGIN.b) / Math.max(chart.rows.length, 1);
    const scale = (view.to - view.from) / plotWidth;
    const second = view.from + (down.clientX - left) * scale;
    const height = (down.clientY - top) / rowHeight - 0.5;
    // A finger must still be able to scroll, so it drags only the traced lot.
    const bar = [...chart.traced, ...(down.pointerType === "touch" ? [] : chart.bars)].find((each) =>
      each.lot && Math.abs(each.row - height) <= BAR / 2 && each.start <= second && second <= Math.max(each.end, each.start + 2 * scale));
    if (!bar || down.clientX < left) return;

    pressed = true;
    plot.setPointerCapture(down.pointerId);
    const ghost = element("div", "", "ghost");
    const step = STEPS.find((each) => each >= 2 * scale) ?? STEPS.at(-1);
    const clock = new Intl.DateTimeFormat("en-GB", { timeZone: view.zone, weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
    const listening = new AbortController();
    const on = (target, kind, listener) => target.addEventListener(kind, listener, { signal: listening.signal, capture: true });
    let place;
    const end = () => {
      pressed = false;
      listening.abort();
      ghost.remove();
    };
    on(plot, "pointermove", ({ clientX, clientY }) => {
      const [across, up] = [clientX - down.clientX, clientY - down.clientY];
      if (!place && Math.hypot(across, up) < SLOP) return;
      const row = view.rows === "machine" ? Math.max(0, Math.min(chart.rows.length - 1, Math.floor((clientY - top) / rowHeight))) : bar.row;
      const start = Math.abs(across) < SLOP ? bar.start : Math.round((bar.start + across * scale) / step) * step;
      place = { row, start };
      hideTooltip();
      ghost.dataset.time = clock.format(start * 1000);
      Object.assign(ghost.style, {
        left: `${left + (start - view.from) / scale}px`,
        top: `${top + (row + (1 - BAR) / 2) * rowHeight}px`,
        width: `${Math.max(3, (bar.end - bar.start) / scale)}px`,
        height: `${BAR * rowHeight}px`,
      });
      document.body.append(ghost);
    });
    on(plot, "pointerup", () => {
      end();
      if (!place) onClick(bar);
      else if (place.row !== bar.row || place.start !== bar.start) onDrop(bar, view.rows === "machine" ? chart.rows[place.row] : "", place.start);
    });
    on(plot, "pointercancel", end);
    on(window, "keydown", (event) => event.key === "Escape" && end());
  }, true);
}
