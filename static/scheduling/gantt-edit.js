// Changes by hand. Each gives a new variant, whose page is swapped in round the chart.

/** `chart` is the Gantt chart's own state: `query`, `select(step)`, `jump(lot)` and `reload(values, options)`. */
export function editor(root, plot, chart) {
  const bar = root.querySelector("[data-editor]");
  const form = bar.querySelector("[data-step]");
  const refusal = root.querySelector("[data-refusal]");
  const history = () => document.getElementById("history");
  let busy = false;
  let formFor;
  let fading;

  function keepingFocus(replace) {
    const id = document.activeElement?.id;
    replace();
    if (id) document.getElementById(id)?.focus({ preventScroll: true });
  }

  async function showForm() {
    const address = `${history().dataset.edit}?${new URLSearchParams({ lot: chart.query.get("lot") ?? "", step: chart.query.get("step") ?? "" })}`;
    if (address === formFor) return;
    formFor = address;
    bar.querySelector("[data-choose]").elements.name.value = chart.query.get("lot") ?? "";
    const answer = await fetch(address).catch(() => null);
    const html = answer?.ok && !answer.redirected ? await answer.text() : "";
    if (address === formFor) keepingFocus(() => (form.innerHTML = html));
  }

  /** Far down a long chart the figures are out of sight, so their changes are repeated where the planner is. */
  function tellCost() {
    const head = document.getElementById("variant-head");
    if (head.querySelector(".figures").getBoundingClientRect().top > 50) return;
    const changes = [...head.querySelectorAll(".delta")].slice(0, 3).map((delta) => `${delta.closest("div").firstChild.textContent} ${delta.textContent}`);
    tell(`${head.querySelector("[role=status]")?.firstChild.textContent ?? "Back at the original."} ${changes.join(" · ")}`, false);
  }

  function tell(text, refused = true) {
    refusal.classList.toggle("error", refused);
    refusal.textContent = text;
    refusal.hidden = false;
    clearTimeout(fading);
    if (!refused) fading = setTimeout(() => (refusal.hidden = true), 10_000);
  }

  /** `after` is what the chart reloads with. */
  async function go(address, options, after = []) {
    if (busy) return;
    busy = true;
    refusal.hidden = true;
    root.ariaBusy = "true";
    try {
      const answer = await fetch(address, options);
      const text = await answer.text();
      if (!answer.ok) {
        root.ariaBusy = "false";
        return tell(answer.status === 409 ? text : "That did not work, and nothing was changed. Reload the page and try again.");
      }
      const page = new DOMParser().parseFromString(text, "text/html");
      if (!page.getElementById("history")) return location.reload(); // signed out
      keepingFocus(() => ["variant-head", "history"].forEach((id) => document.getElementById(id).replaceWith(page.getElementById(id))));
      document.title = page.title;
      root.querySelector('[data-part="why"]').href = page.querySelector('[data-part="why"]').getAttribute("href");
      plot.dataset.variant = history().dataset.variant;
      window.history.replaceState(null, "", new URL(answer.url).pathname);
      tellCost();
      chart.reload(...after);
    } catch {
      root.ariaBusy = "false";
      tell("The server does not answer, so nothing was changed.");
    } finally {
      busy = false;
    }
  }

  const send = (fields, ...after) =>
    go(history().dataset.edit, { method: "POST", body: new URLSearchParams(fields), headers: { "X-CSRFToken": bar.dataset.csrf } }, after);

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(new FormData(form, event.submitter), { step: form.elements.step.value }, { reveal: true });
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.target.name !== "person") return;
    event.preventDefault(); // or Enter would press Move, the form's first button
    form.requestSubmit(form.elements["edit-give"]);
  });
  form.addEventListener("change", ({ target }) => target.name === "step" && chart.select(target.value));
  bar.querySelector("[data-choose]").addEventListener("submit", (event) => {
    event.preventDefault();
    chart.jump(event.target.elements.name.value.trim()).then(() => form.elements.step?.focus({ preventScroll: true }));
  });
  bar.addEventListener("click", ({ target }) => target.dataset.go && go(target.dataset.go));
  refusal.addEventListener("click", () => (refusal.hidden = true));
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (key === "escape") refusal.hidden = true;
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("input, textarea")) return;
    event.preventDefault();
    document.getElementById(key === "y" || event.shiftKey ? "redo" : "undo").click();
  });
  return {
    showForm,
    drop: ({ lot, step }, machine, second) => send({ action: "move", lot, step, machine, second }),
    give: ({ lot, step }, person) => send({ action: "give", lot, step, person }, { lot, step }, { reveal: true }),
  };
}
