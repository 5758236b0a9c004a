{% include "page.js" %}

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const form = byId("controls");
const opened = new URLSearchParams(location.search);
const token = opened.get("token");
const market = byId("market").value;

// The address holds the last view that gave a result; `baseline` is null until one is pinned.
const sideOf = (query, side) =>
  [...query].filter(([key]) => key.startsWith(side)).map(([key, text]) => [key.slice(side.length), text]);
let baseline = opened.has("pinned") ? sideOf(opened, "base.") : null;
let goodSettings = sideOf(opened, "set.");
let current = null; // the job that this tab is waiting for
let asked = null; // a job that waits for a yes

function settings() {
  const found = all("[data-switch]:checked").map((box) => [box.dataset.switch, "on"]);
  for (const input of all("[data-key]")) {
    const isChanged = input.value.trim() !== input.dataset.default && input.value.trim() !== "";
    input.classList.toggle("changed", isChanged);
    if (isChanged && !input.closest("fieldset[hidden]")) found.push([input.dataset.key, input.value.trim()]);
  }
  return found;
}

function viewOf(chosen) {
  const query = new URLSearchParams({ token, market, seed: byId("seed").value });
  for (const [key, text] of chosen) query.set(`set.${key}`, text);
  if (baseline) {
    query.set("pinned", "1");
    query.set("runs", byId("runs").value);
    for (const [key, text] of baseline) query.set(`base.${key}`, text);
  }
  return query;
}

function syncControls() {
  for (const box of all("[data-switch]")) box.closest(".part").querySelector("fieldset").hidden = !box.checked;
  for (const slider of all("[data-moves]")) slider.value = byId(slider.dataset.moves).value;
  for (const id of ["unpin", "asking", "baseline"]) byId(id).hidden = !baseline;
  const listed = baseline?.map(([key, text]) => `${key} = ${text}`).join(", ");
  byId("baseline").textContent = `Baseline: ${market}, ${listed ? `with ${listed}` : "as it comes"}.`;
}

function reveal(element) {
  for (let box = element.closest("details"); box; box = box.parentElement.closest("details")) box.open = true;
}

function showError(message, key) {
  all(".error").forEach((line) => (line.textContent = ""));
  all("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  if (!message) return;
  const line = byId(`error-${key}`);
  const isPlaced = line && !line.closest("[hidden]");
  (isPlaced ? line : byId("error-")).textContent = message;
  if (isPlaced) reveal(line);
  (byId(`set.${key}`) ?? byId(key))?.setAttribute("aria-invalid", "true");
}

function showStatus(text, { progress = null, asks = false } = {}) {
  const hadFocus = ["cancel", "confirm"].includes(document.activeElement.id);
  byId("status").textContent = text;
  byId("progress").hidden = progress === null;
  if (progress) byId("progress").value = progress;
  else byId("progress").removeAttribute("value");
  byId("cancel").hidden = progress === null && !asks;
  byId("confirm").hidden = !asks;
  if (hadFocus && document.activeElement.hidden) byId(progress === null ? "pin" : "cancel").focus();
}

const post = (path, query) => fetch(`${path}?${query ?? `token=${token}`}`, { method: "POST", keepalive: true });

function stop() {
  if (current?.name) post(`/jobs/${current.name}/stop`).catch(() => {});
  current = asked = null;
  all("[aria-busy]").forEach((section) => section.removeAttribute("aria-busy"));
}

function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Resolves to the job's last message, or to null if another job has taken its place.
async function outcomeOf(job, query) {
  let message = await (await post("/jobs", query)).json();
  job.name = message.job;
  if (job.name && current !== job) post(`/jobs/${job.name}/stop`);
  while (job.name && current === job) {
    const response = await fetch(`/jobs/${job.name}?token=${token}`);
    const name = response.headers.get("X-File-Name");
    message = name ? { name, file: await response.blob() } : await response.json();
    if (!("progress" in message)) break;
    if (current === job) showStatus(message.title, message);
  }
  return current === job ? message : null;
}

async function perform(section, view, options = {}) {
  stop();
  const job = (current = {});
  const query = new URLSearchParams([...view, ...Object.entries(options)]);
  if (section.id === "comparison") query.set("comparing", "1");
  delete document.body.dataset.idle;
  section.setAttribute("aria-busy", "true");
  showStatus("Starting", { progress: 0 });
  const unreachable = { error: "orderlab explore has stopped or restarted; open the address that it printed", key: "" };
  const outcome = await outcomeOf(job, query).catch(() => (current === job ? unreachable : null));
  if (!outcome) return false;
  current = null;
  section.removeAttribute("aria-busy");
  showError(outcome.error, outcome.key);
  showStatus(outcome.ask ?? (outcome.error ? "The last good result stays." : ""), { asks: !!outcome.ask });
  if (outcome.ask) asked = () => perform(section, view, { ...options, confirmed: 1 });
  if (outcome.file) download(outcome.file, outcome.name);
  if (outcome.html) await showResult(section, view, outcome);
  if (!current) document.body.dataset.idle = "true";
  return !!outcome.html;
}

async function showResult(section, view, { html, figures, command, files }) {
  const shown = section.querySelector(".shown");
  const chosen = shown.querySelector(".vega-bind select")?.selectedOptions[0]?.text;
  all(".figure", shown).forEach((figure) => figure.view?.finalize());
  shown.style.minHeight = `${shown.offsetHeight}px`; // so that the page does not jump
  shown.innerHTML = html; // the server has escaped all that a user wrote
  section.hidden = section.querySelector(".repeat").hidden = false;
  section.view = view;
  section.querySelector(".command").textContent = command;
  section.querySelector(".files").replaceChildren(
    ...Object.entries(files).map(([name, text]) => {
      const href = `data:text/plain;charset=utf-8,${encodeURIComponent(text)}`;
      return Object.assign(document.createElement("a"), { className: "button", href, download: name, textContent: name });
    }),
  );
  const address = new URLSearchParams(view);
  if (section.id === "comparison") address.set("compared", "1");
  else byId("comparison").hidden = true;
  history.replaceState(null, "", `?${address}`);
  goodSettings = sideOf(view, "set.");
  for (const choice of figures.flatMap(({ spec }) => spec.params ?? []).filter(({ bind }) => bind?.labels?.includes(chosen))) {
    choice.value = choice.bind.options[choice.bind.labels.indexOf(chosen)];
  }
  await showFigures(shown, figures);
  shown.style.minHeight = "";
}

function redraw(changed = "") {
  syncControls();
  return perform(byId("run"), viewOf(settings()), { changed });
}

const compare = () => perform(byId("comparison"), viewOf(settings()));

function pin(chosen) {
  baseline = chosen;
  redraw();
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  if (target.dataset.moves) byId(target.dataset.moves).value = target.value;
});
let pendingMove;
form.addEventListener("change", ({ target }) => {
  if (target.id === "market") return;
  const { key, switch: switched } = (byId(target.dataset.moves) ?? target).dataset;
  clearTimeout(pendingMove);
  delete document.body.dataset.idle;
  // An arrow key changes a slider many times a second.
  pendingMove = setTimeout(() => redraw(key ?? switched ?? ""), target.dataset.moves ? 150 : 0);
});

// Arrow keys change a closed list at once, so from the keyboard a market opens by its button.
const openMarket = () => location.assign(`?${new URLSearchParams({ token, market: byId("market").value })}`);
let isByKey = false;
byId("market").addEventListener("keydown", () => (isByKey = true));
byId("market").addEventListener("pointerdown", () => (isByKey = false));
byId("market").addEventListener("change", () => (isByKey ? (byId("open").hidden = false) : openMarket()));
byId("open").addEventListener("click", openMarket);

byId("pin").addEventListener("click", () => pin(goodSettings));
byId("unpin").addEventListener("click", () => (pin(null), byId("pin").focus()));
byId("compare").addEventListener("click", async () => {
  clearTimeout(pendingMove);
  const isStale = String(settings()) !== String(sideOf(byId("run").view ?? [], "set."));
  if ((!isStale || (await redraw())) && (await compare())) byId("results").scrollIntoView();
});
byId("confirm").addEventListener("click", () => asked?.());
byId("cancel").addEventListener("click", () => {
  stop();
  showStatus("Cancelled. The last result stays.");
  document.body.dataset.idle = "true";
});
byId("reset").addEventListener("click", () => {
  all("[data-key]").forEach((input) => (input.value = input.dataset.default));
  all("[data-switch]").forEach((box) => (box.checked = false));
  redraw();
});
for (const button of all("[data-saving]")) {
  const section = button.closest("section");
  button.addEventListener("click", () => perform(section, section.view, { saving: button.dataset.saving, confirmed: 1 }));
}
addEventListener("pagehide", stop);

settings();
all(".changed, [data-switch]:checked").forEach(reveal);
if ((await redraw()) && opened.has("compared") && baseline) await compare();
