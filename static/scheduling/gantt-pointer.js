// The mouse and the finger on one chart: point, click, pan, zoom, and drag a bar.
import { BAR, rowHeight } from "./gantt-figure.js";
import { element, hideTooltip, showTooltip } from "./plotting.js";

const REACH = { mouse: 3, pen: 5, touch: 10 }; // pixels by which a press may miss a bar, or a click may wander
const STEPS = [60, 300, 900, 3600]; // seconds that a dragged start is rounded to

/** `gantt` has `view()`, `click(bar)`, `slide(pixels)`, `pan(share)`, `zoom(factor, centre)` and, for planners, `drop` and `give`. */
export function listen(frame, index, gantt) {
  const area = frame.querySelector(".gantt-window");
  let dragging = false;

  /** Where the chart is at this moment, since the page may scroll during a drag. */
  function geometry() {
    const [view, box] = [gantt.view(), area.getBoundingClientRect()];
    const chart = view.charts[index];
    return { view, chart, box, scale: (view.to - view.from) / box.width, height: rowHeight(chart) };
  }

  function barAt({ clientX, clientY, pointerType }) {
    const { view, chart, box, scale, height } = geometry();
    const [row, second] = [Math.floor((clientY - box.top) / height), view.from + (clientX - box.left) * scale];
    const distance = (bar) => Math.max(bar.start - second, second - bar.end, 0) / scale;
    const nearest = (bars) => bars.filter((bar) => bar.row === row && distance(bar) <= reach(pointerType)).sort((a, b) => distance(a) - distance(b))[0];
    return nearest(chart.traced) ?? nearest(chart.bars);
  }

  function pan(down, bar) {
    follow(frame, down, {
      move: (event) => gantt.slide(event.clientX - down.clientX),
      release: (event) => gantt.pan((down.clientX - event.clientX) / area.clientWidth),
      click: () => bar && gantt.click(bar),
      cancel: () => gantt.slide(0),
    });
  }

  function drag(down, bar) {
    const { view, chart } = geometry();
    const ghost = element("div", "", "ghost");
    const names = [...frame.querySelectorAll(".gantt-rows li")];
    const barred = (row) => Boolean(chart.types) && !bar.types.includes(chart.types[row]);
    const clock = new Intl.DateTimeFormat("en-GB", { timeZone: view.zone, weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
    const givesAway = (row) => view.rows === "person" && chart.rows[row] !== chart.rows[bar.row];
    const placeAt = ({ clientX, clientY }) => {
      const { box, scale, height } = geometry();
      const step = STEPS.find((each) => each >= 2 * scale) ?? STEPS.at(-1);
      const across = clientX - down.clientX;
      const row = chart.types ? Math.max(0, Math.min(chart.rows.length - 1, Math.floor((clientY - box.top) / height))) : bar.row;
      const stays = givesAway(row) || Math.abs(across) <= reach(down.pointerType);
      return { row, start: stays ? bar.start : Math.round((bar.start + across * scale) / step) * step };
    };
    const end = () => {
      dragging = false;
      ghost.remove();
      for (const name of names) name.className = "";
    };
    dragging = true;
    follow(frame, down, {
      move(event) {
        const [{ row, start }, { box, scale, height }] = [placeAt(event), geometry()];
        const left = Math.max(0, (start - view.from) / scale);
        const right = Math.min(box.width, (start + bar.end - bar.start - view.from) / scale);
        if (chart.types) names.forEach((name, at) => (name.className = barred(at) ? "barred" : "allowed"));
        ghost.classList.toggle("barred", barred(row));
        ghost.dataset.time = barred(row) ? `${chart.rows[row]} cannot do this step` : givesAway(row) ? `Give it to ${chart.rows[row]}` : clock.format(start * 1000);
        Object.assign(ghost.style, {
          left: `${box.left + left}px`,
          top: `${box.top + (row + (1 - BAR) / 2) * height}px`,
          width: `${Math.max(4, right - left)}px`,
          height: `${BAR * height}px`,
        });
        document.body.append(ghost);
      },
      async release(event) {
        const { row, start } = placeAt(event);
        const machine = view.rows === "machine" && row !== bar.row ? chart.rows[row] : "";
        const sinceStepBegan = bar.start - (bar.step_start ?? bar.start); // a person's bar may be a later part of it
        if (givesAway(row)) await gantt.give(bar, chart.rows[row]);
        else if (machine || start !== bar.start) await gantt.drop(bar, machine, start - sinceStepBegan);
        end();
      },
      click() {
        end();
        gantt.click(bar);
      },
      cancel: end,
    });
  }

  // A finger must still be able to scroll, so it drags only the traced lot.
  const draggable = (bar, { pointerType }) => gantt.drop && bar?.lot && (pointerType !== "touch" || geometry().chart.traced.includes(bar));
  const ready = (event) => gantt.view() && !event.button && event.isPrimary;

  area.addEventListener("pointerdown", (down) => {
    if (!ready(down)) return;
    const bar = barAt(down);
    (draggable(bar, down) ? drag : pan)(down, bar);
  });
  frame.querySelector(".gantt-axis").addEventListener("pointerdown", (down) => ready(down) && pan(down));
  area.addEventListener("touchmove", (event) => dragging && event.preventDefault(), { passive: false });
  area.addEventListener("pointerleave", hideTooltip);
  area.addEventListener("pointermove", (event) => {
    const bar = gantt.view() && !event.buttons && barAt(event);
    area.style.cursor = !bar ? "" : !bar.lot ? "zoom-in" : gantt.drop ? "move" : "pointer";
    if (bar) showTooltip(bar.details, event);
    else hideTooltip();
  });

  // A plain wheel keeps scrolling the page. Pinching a touchpad arrives as Ctrl and wheel.
  let [slid, resting] = [0, null];
  area.addEventListener("wheel", (event) => {
    const zooming = event.ctrlKey || event.metaKey;
    if (!gantt.view() || !(zooming || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))) return;
    event.preventDefault();
    const { view, box, scale } = geometry();
    if (zooming) return gantt.zoom(Math.exp(Math.max(-60, Math.min(60, event.deltaY)) / 150), view.from + (event.clientX - box.left) * scale);
    gantt.slide((slid -= event.deltaX || event.deltaY));
    clearTimeout(resting);
    resting = setTimeout(() => {
      gantt.pan(-slid / box.width);
      slid = 0;
    }, 120);
  }, { passive: false });
}

const reach = (pointerType) => REACH[pointerType] ?? REACH.mouse;

/** Follows a press to its end, which is one of `click`, `release` after a `move`, and `cancel`. */
function follow(frame, down, { move, release, click, cancel }) {
  const listening = new AbortController();
  const on = (target, kind, listener) => target.addEventListener(kind, listener, { signal: listening.signal, capture: true });
  const last = (listener) => (event) => {
    listening.abort();
    listener(event);
  };
  let moved = false;
  hideTooltip();
  frame.setPointerCapture(down.pointerId);
  on(frame, "pointermove", (event) => {
    moved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > reach(down.pointerType);
    if (moved) move(event);
  });
  on(frame, "pointerup", last((event) => (moved ? release(event) : click())));
  on(frame, "pointercancel", last(cancel));
  on(window, "keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    last(cancel)();
  });
}
