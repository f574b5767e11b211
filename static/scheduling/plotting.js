// What all charts share.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

export const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("muted") };
export const config = { displayModeBar: false, showSendToCloud: false, showTips: false, responsive: true };

/** Plotly is large, so the page and its data do not wait for it. */
export const plotlyLoaded = new Promise((onload, onerror) => {
  document.head.append(Object.assign(document.createElement("script"), { src: document.getElementById("plotly").href, onload, onerror }));
});

/** Plotly reads labels as markup, and names come from users. */
export const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const tooltip = element("div", "", "tooltip");
tooltip.role = "tooltip";
tooltip.hidden = true;
document.body.append(tooltip);
addEventListener("scroll", hideTooltip, { passive: true });

/** A heading and lines of plain text, beside the pointer. */
export function showTooltip([heading, ...lines], { clientX, clientY }) {
  tooltip.replaceChildren(element("strong", heading), ...lines.map((line) => element("div", line)));
  tooltip.hidden = false;
  const below = clientY + 16;
  tooltip.style.left = `${Math.min(clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${below + tooltip.offsetHeight > innerHeight ? below - tooltip.offsetHeight - 28 : below}px`;
}

export function hideTooltip() {
  tooltip.hidden = true;
}

export function showOnHover(plot, describe) {
  plot.on("plotly_unhover", hideTooltip);
  plot.on("plotly_hover", ({ points, event }) => showTooltip(describe(points[0]), event));
}
