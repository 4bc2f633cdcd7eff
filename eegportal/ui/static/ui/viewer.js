// The EEG viewer's place, keys and fetching. traces.js draws, and viewer/pages.py has the formats.

const { SECONDS, Drawing, clock } = await import(document.querySelector("[data-drawing]").dataset.drawing);

const LEAD = 2; // Seconds shown before the moment that the address names.
const GAP = -32768;
const KEPT_PAGES = 24;

const byId = (id) => document.getElementById(id);
const setup = JSON.parse(byId("setup").textContent);
const [card, gain, time, overview] = ["eeg", "gain", "clock", "overview"].map(byId);
const drawing = new Drawing(setup, byId("traces"), overview);
const lastStart = Math.max(0, Math.ceil(setup.seconds) - SECONDS);
const pages = new Map();
const query = new URLSearchParams(location.search);

let moment = Number.parseFloat(query.get("t"));
if (!Number.isFinite(moment)) moment = -1; // Before any event, so that "next" finds one at 0.
if ([...gain.options].some(({ value }) => value === query.get("gain"))) gain.value = query.get("gain");
let turn = 0;
let remembering;

const within = (start) => Math.max(0, Math.min(start, lastStart));
const start = () => within(Math.floor(moment) - LEAD);

async function bytes(url) {
  const answer = await fetch(url);
  if (!answer.ok || answer.redirected) throw new Error(answer.statusText);
  return answer.arrayBuffer();
}

function decode(buffer) {
  const scales = new Float32Array(buffer, 0, 2 * setup.channels.length);
  return setup.channels.map((_, i) => {
    const steps = new Int16Array(buffer, scales.byteLength + 2 * i * setup.pageSize, setup.pageSize);
    return new Float32Array(steps).map((step) => (step === GAP ? NaN : scales[2 * i] + step * scales[2 * i + 1]));
  });
}

function page(number) {
  const found = pages.get(number) ?? bytes(`${setup.samples}&page=${number}`).then(decode);
  found.catch(() => pages.delete(number));
  pages.delete(number); // A map keeps its order, so the first is the one longest unused.
  pages.set(number, found);
  if (pages.size > KEPT_PAGES) pages.delete(pages.keys().next().value);
  return found;
}

async function samplesFrom(second) {
  const size = setup.pageSize;
  const [number, skipped] = [Math.floor(Math.round(second * setup.rate) / size), Math.round(second * setup.rate) % size];
  const [first, rest] = await Promise.all([page(number), skipped ? page(number + 1) : null]);
  return first.map((values, i) => {
    const joined = new Float32Array(size);
    joined.set(values.subarray(skipped));
    if (rest) joined.set(rest[i].subarray(0, skipped), size - skipped);
    return joined;
  });
}

function describe(from) {
  const marks = [...setup.seizures, ...setup.runs.flatMap(({ label, marks }) =>
    marks.map((mark) => ({ ...mark, title: `${label}: ${mark.title}` })))];
  const shown = marks.filter(({ onset, end }) => onset < from + SECONDS && end > from);
  byId("here").value = shown.map(({ title }) => title).join(" · ") || "Nothing is marked on this page.";
  time.value = clock(from);
  Object.assign(overview, { ariaValueNow: from, ariaValueText: clock(from) });
  for (const [kind, { here, earlier, total }] of Object.entries(setup.stops)) {
    const at = here.findIndex((onset) => Math.abs(onset - moment) < 0.01);
    card.querySelector(`[data-count=${kind}]`).textContent = at < 0 ? `(${total})` : `${earlier + at + 1} of ${total}`;
  }
}

let loading = Promise.resolve();
async function show() {
  const [mine, from] = [++turn, start()];
  describe(from);
  drawing.overview(from);
  card.ariaBusy = "true";
  await loading; // A held key or a drag asks for one page at a time, and skips those between.
  if (mine !== turn) return;
  const samples = await (loading = samplesFrom(from).catch(() => null));
  if (mine !== turn) return;
  byId("unloaded").hidden = Boolean(samples);
  drawing.page(from, samples ?? [], Number(gain.value));
  card.ariaBusy = "false";
  if (samples) for (const way of [1, -1]) samplesFrom(within(from + way * SECONDS)).catch(() => {});
}

function address(url, values) {
  const made = new URL(url, location);
  for (const [name, value] of Object.entries(values)) made.searchParams.set(name, value);
  return made;
}

function go(to) {
  moment = to;
  show();
  clearTimeout(remembering); // Browsers limit how often the address may change.
  const place = { t: Math.max(0, moment), gain: gain.value };
  remembering = setTimeout(() => history.replaceState(null, "", address(location, place)), 150);
}

const begin = (second) => go(within(Math.round(second)) + LEAD);

function step(kind, way) {
  const { here, next, previous } = setup.stops[kind];
  const ahead = way > 0 ? here : here.toReversed();
  const found = ahead.find((onset) => way * (onset - moment) > 0.01);
  const beyond = way > 0 ? next : previous;
  if (found === undefined && beyond) location.assign(address(beyond, { gain: gain.value }));
  else if (ahead.length) go(found ?? ahead[0]);
}

function amplify(way) {
  gain.selectedIndex = Math.max(0, Math.min(gain.selectedIndex - way, gain.length - 1));
  go(moment);
}

document.addEventListener("keydown", (event) => {
  const { key, shiftKey, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input, select")) return;
  const stride = shiftKey ? 1 : SECONDS;
  const stop = [...card.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key.toUpperCase());
  const act = stop ? () => step(stop.dataset.stop, shiftKey ? -1 : 1) : {
    ArrowLeft: () => begin(start() - stride),
    ArrowRight: () => begin(start() + stride),
    ArrowUp: () => amplify(1),
    ArrowDown: () => amplify(-1),
    Home: () => begin(0),
    End: () => begin(lastStart),
  }[key];
  if (!act) return;
  event.preventDefault();
  act();
});

card.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.move) begin(start() + Number(dataset.move));
  if (dataset.stop) step(dataset.stop, Number(dataset.way));
});
gain.addEventListener("change", () => go(moment));
time.addEventListener("change", () => {
  const second = time.value.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  begin(Number.isFinite(second) ? second : start());
});
for (const type of ["pointerdown", "pointermove"]) {
  overview.addEventListener(type, ({ buttons, offsetX, pointerId }) => {
    if (buttons !== 1) return;
    overview.setPointerCapture(pointerId);
    begin(drawing.secondAt(offsetX) - SECONDS / 2);
  });
}

function redraw() {
  drawing.prepare();
  show();
}
document.addEventListener("themechange", redraw);
addEventListener("resize", redraw);
redraw();
for (const run of setup.runs) {
  bytes(run.scores).then(
    (buffer) => {
      run.windows = new Float32Array(buffer);
      redraw();
    },
    () => (byId("unloaded").hidden = false),
  );
}
