// The inventory's pages: rows to add, a week that redraws as it is typed, and files to drop.

const DAY = 24 * 60;

function addRow({ target }) {
  const prefix = target.dataset.addRow;
  const total = document.querySelector(`[name="${prefix}-TOTAL_FORMS"]`);
  const rows = document.getElementById(`${prefix}-rows`);
  rows.insertAdjacentHTML("beforeend", document.getElementById(`${prefix}-new-row`).innerHTML.replaceAll("__prefix__", total.value++));
  rows.lastElementChild.querySelector("input").focus();
}

function minutes(input) {
  const clock = input?.value.trim().match(/^(\d\d?)(?:[:.](\d\d))?/);
  return clock ? (clock[1] * 60 + Number(clock[2] ?? 0)) % DAY : null;
}

function drawWeek() {
  const days = [...document.querySelectorAll(".week svg")];
  const bar = (day, start, end) => days[day % 7].insertAdjacentHTML("afterbegin", `<rect x="${start}" width="${end - start}" height="10"/>`);
  for (const old of document.querySelectorAll(".week rect")) old.remove();
  for (const row of document.querySelectorAll('#form-rows tr:not(:has([name$="-DELETE"]:checked))')) {
    const [start, end] = ["start", "end"].map((name) => minutes(row.querySelector(`[name$="-${name}"]`)));
    if (start === null || end === null) continue;
    row.querySelectorAll('[name$="-days"]').forEach((box, day) => {
      if (box.checked) bar(day, start, end > start ? end : DAY);
      if (box.checked && end <= start) bar(day + 1, 0, end);
    });
  }
}

function takeFiles(zone) {
  const input = zone.querySelector("input");
  const checkSize = () => {
    const most = Number(input.dataset.mostBytes);
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > most ? `The files are larger than the limit of ${most / 2 ** 20} MB.` : "");
  };
  input.addEventListener("change", checkSize);
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") input.files = event.dataTransfer.files;
      checkSize();
    });
  }
}

// Changing a column reads the files again, and the page should come back where it was left.
function keepPlace(form) {
  const key = `place:${location.pathname}`;
  const place = JSON.parse(sessionStorage.getItem(key));
  sessionStorage.removeItem(key);
  const control = place && form.querySelector(`select[name="${CSS.escape(place.name)}"]`);
  if (control) {
    control.focus({ preventScroll: true });
    scrollBy(0, control.getBoundingClientRect().top - place.top);
  }
  form.addEventListener("submit", (event) => {
    const active = document.activeElement;
    if (!event.submitter && active.name) {
      sessionStorage.setItem(key, JSON.stringify({ name: active.name, top: active.getBoundingClientRect().top }));
    }
  });
}

// The team's grids are saved together, so turning to another week must not lose them.
function watchTeam(form) {
  let unsaved = false;
  form.addEventListener("input", () => {
    unsaved = true;
    form.querySelector("[data-unsaved]").hidden = false;
  });
  form.addEventListener("submit", () => (unsaved = false));
  form.addEventListener("focusin", ({ target }) => target.closest(".roster") && target.select());
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}

document.querySelectorAll("form.team").forEach(watchTeam);
for (const button of document.querySelectorAll("[data-add-row]")) button.addEventListener("click", addRow);
document.querySelectorAll(".dropzone").forEach(takeFiles);
document.querySelectorAll("#review").forEach(keepPlace);
if (document.querySelector("form .week")) {
  drawWeek();
  document.getElementById("form-rows").addEventListener("input", drawWeek);
}
