// A machine's or a person's page refreshes itself, but never from under a foreman's finger, and says when the server is gone.
const HOLD_MS = 60_000;
const lost = document.getElementById("lost");
let touched = 0;

document.addEventListener("click", ({ target }) => target.closest("[data-print]") && print());

/** Whether a refresh would wipe out something that is being typed or read. */
function inUse() {
  const board = document.getElementById("board");
  const typed = [...board.querySelectorAll("input:not([type=hidden], [type=checkbox])")].some((input) => input.value);
  const open = typed || board.querySelector("details[open]:not([data-stays]), [data-hold], :focus-visible");
  const idle = Date.now() - touched;
  return idle < 2000 || (open && idle < HOLD_MS);
}

if (lost) {
  for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, () => (touched = Date.now()));
  for (const name of ["htmx:sendError", "htmx:timeout", "htmx:responseError"]) {
    document.addEventListener(name, () => (lost.hidden = false));
  }
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if ([403, 404].includes(detail.xhr.status)) return location.reload();
    if (detail.isError) return;
    lost.hidden = true;
    if (new URL(detail.xhr.responseURL).pathname !== location.pathname) {
      detail.shouldSwap = false;
      location.reload(); // signed out
    } else if (detail.requestConfig.verb === "get") {
      detail.shouldSwap = !inUse();
    } else {
      scrollTo(0, 0); // the answer to a report stands at the top
    }
  });
  document.addEventListener("toggle", ({ target }) => target.open && target.querySelector("[name=pieces]")?.focus(), true);
}
