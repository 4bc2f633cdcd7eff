// A scan's trace. It holds two outlines of about a point a pixel, the whole recording and the
// surroundings of the view, so drawing costs the same for a minute and for a day.

const MARGIN = { left: 52, right: 8, top: 14, bottom: 22 };
const SCORE_HEIGHT = 80;
const LANE_HEIGHT = 28;
const MICROVOLTS = [1, 2, 5, 10, 20, 50, 100, 150, 200, 300, 500, 1000, 2000, 5000, 10000];
const SHORTEST = 1;
const STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400];
const TOKENS = ["text", "muted", "line", "accent", "orange", "green"];

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function clock(seconds, digits = 0) {
  const rounded = Number(seconds.toFixed(digits));
  const minutes = String(Math.floor(rounded / 60) % 60).padStart(2, "0");
  const rest = (rounded % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return `${Math.floor(rounded / 3600)}:${minutes}:${rest}`;
}

class Viewer {
  constructor(figure) {
    this.figure = figure;
    this.canvas = figure.querySelector("canvas");
    this.duration = Number(figure.dataset.duration);
    [this.start, this.end] = [0, this.duration];
    this.scale = MICROVOLTS.findLastIndex((each, i) => !i || each <= 10 * figure.dataset.amplitude);
    const lanes = Number(figure.dataset.channels) * LANE_HEIGHT;
    this.canvas.style.minHeight = `${lanes + SCORE_HEIGHT + 64}px`;
    this.listen();
    this.measure();
    new ResizeObserver(() => this.measure()).observe(this.canvas);
  }

  // Kept, because asking the page for its width at every point would take most of a frame.
  measure() {
    this.width = Math.max(1, this.canvas.clientWidth - MARGIN.left - MARGIN.right);
    this.show(this.start, this.end);
  }

  get span() {
    return this.end - this.start;
  }

  refresh() {
    this.marks = JSON.parse(document.getElementById("marks").textContent);
    this.colours = {};
    for (const name of TOKENS) {
      this.canvas.style.color = `var(--${name})`;
      this.colours[name] = getComputedStyle(this.canvas).color;
    }
    this.redraw();
  }

  show(start, end) {
    const span = Math.min(Math.max(end - start, SHORTEST), this.duration);
    this.start = clamp(start, 0, this.duration - span);
    this.end = this.start + span;
    this.figure.ariaBusy = "true";
    this.say(`${clock(this.start, 1)} to ${clock(this.end, 1)}`);
    this.redraw();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.load(), 80);
  }

  say(text) {
    this.figure.querySelector("output").value = text;
  }

  zoom(factor, share = 0.5) {
    const span = Math.min(Math.max(this.span * factor, SHORTEST), this.duration);
    const start = this.start + share * (this.span - span);
    this.show(start, start + span);
  }

  move(share) {
    this.show(this.start + share * this.span, this.end + share * this.span);
  }

  gain(steps) {
    this.scale = clamp(this.scale - steps, 0, MICROVOLTS.length - 1);
    this.redraw();
  }

  async load() {
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    const outline = async (start, end, span) => {
      const columns = clamp(Math.round((this.width * (end - start)) / span), 1, 10000);
      const query = new URLSearchParams({ start, end, columns });
      const response = await fetch(`${this.figure.dataset.url}?${query}`, { signal });
      if (!response.ok) throw new Error(response.statusText);
      return { start, end, ...(await response.json()) };
    };
    try {
      const { start, end, span, duration } = this;
      this.detail = await outline(Math.max(0, start - span), Math.min(duration, end + span), span);
      this.whole ??= span === duration ? this.detail : await outline(0, duration, duration);
      this.redraw();
    } catch {
      if (signal.aborted) return;
      this.say("The signal could not be fetched.");
    }
    this.figure.ariaBusy = "false";
  }

  listen() {
    const { canvas } = this;
    const share = ({ offsetX }) => clamp((offsetX - MARGIN.left) / this.width, 0, 1);
    let held = null;
    canvas.onpointerdown = (event) => {
      held = event.clientX;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ clientX, isPrimary }) => {
      if (held === null || !isPrimary) return;
      this.move((held - clientX) / this.width);
      held = clientX;
    };
    canvas.onlostpointercapture = () => (held = null);
    canvas.ondblclick = (event) => this.zoom(event.shiftKey ? 4 : 0.25, share(event));
    canvas.onwheel = (event) => {
      if (event.ctrlKey || event.metaKey) {
        this.zoom(Math.exp(clamp(event.deltaY, -50, 50) / 100), share(event));
      } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        this.move(event.deltaX / this.width);
      } else return; // The page scrolls.
      event.preventDefault();
    };
    canvas.onkeydown = (event) => {
      const move = { ArrowLeft: -0.25, ArrowRight: 0.25 }[event.key];
      const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
      const gain = Number(this.figure.dataset.channels) && { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(move || factor || gain)) return;
      event.preventDefault();
      if (move) this.move(move);
      else if (gain) this.gain(gain);
      else this.zoom(factor);
    };
    for (const button of this.figure.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.zoom(Number(button.dataset.zoom));
    }
    for (const button of this.figure.querySelectorAll("[data-gain]")) {
      button.onclick = () => this.gain(Number(button.dataset.gain));
    }
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  x(time) {
    return MARGIN.left + ((time - this.start) / this.span) * this.width;
  }

  draw() {
    const { canvas, detail } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
    const bottom = canvas.clientHeight - MARGIN.bottom;
    const covered = detail && detail.start <= this.start && detail.end >= this.end - 1e-6;
    const { signal = [], scores = [], montage = {} } = (covered ? detail : this.whole) ?? {};
    this.drawTimes(pen, bottom);
    this.drawEvents(pen, bottom);
    const room = [MARGIN.top + 8, bottom - SCORE_HEIGHT - 20];
    if (Object.keys(montage).length) this.drawMontage(pen, Object.entries(montage), ...room);
    else this.drawSignal(pen, signal, ...room);
    this.drawScores(pen, scores, bottom);
  }

  label(pen, text, y) {
    Object.assign(pen, { fillStyle: this.colours.muted, textAlign: "right" });
    pen.fillText(text, MARGIN.left - 6, y + 4, MARGIN.left - 6);
  }

  // Fills the part of an interval that is in view, in whole pixels and at least one.
  bar(pen, start, end, y, height) {
    if (end < this.start || start > this.end) return;
    const left = Math.round(this.x(Math.max(start, this.start)));
    const right = Math.round(this.x(Math.min(end, this.end)));
    pen.fillRect(left, y, Math.max(1, right - left), height);
  }

  drawTimes(pen, bottom) {
    const least = (90 * this.span) / this.width;
    const step = STEPS.find((each) => each >= least) ?? Math.ceil(least / 86400) * 86400;
    pen.textAlign = "center";
    for (let i = Math.ceil(this.start / step); i * step <= this.end; i++) {
      const x = Math.round(this.x(i * step));
      pen.fillStyle = this.colours.line;
      pen.fillRect(x, MARGIN.top, 1, bottom - MARGIN.top);
      pen.fillStyle = this.colours.muted;
      if (x < this.width + MARGIN.left - 20) {
        pen.fillText(clock(i * step, step < 1 ? 1 : 0), x, bottom + 16);
      }
    }
  }

  drawEvents(pen, bottom) {
    pen.fillStyle = this.colours.green;
    for (const [start, end] of this.marks.reference ?? []) this.bar(pen, start, end, 0, 6);
    pen.fillStyle = this.colours.orange;
    for (const [start, end] of this.marks.events) this.bar(pen, start, end, 8, 6);
    pen.globalAlpha = 0.16;
    for (const [start, end] of this.marks.events) {
      this.bar(pen, start, end, MARGIN.top, bottom - MARGIN.top);
    }
    pen.globalAlpha = 1;
  }

  inView(signal) {
    return signal.filter(([time]) => time >= this.start && time <= this.end);
  }

  trace(pen, points, y) {
    pen.beginPath();
    let joined = false;
    for (const [time, low, high] of points) {
      if (low !== null) {
        pen[joined ? "lineTo" : "moveTo"](this.x(time), y(low));
        pen.lineTo(this.x(time), y(high));
      }
      joined = low !== null;
    }
    Object.assign(pen, { strokeStyle: this.colours.text, lineWidth: 0.7, lineJoin: "bevel" });
    pen.stroke();
  }

  drawSignal(pen, signal, top, bottom) {
    const points = this.inView(signal);
    const known = points.filter(([, low]) => low !== null);
    if (!known.length) return;
    const least = Math.min(...known.map(([, low]) => low));
    const most = Math.max(...known.map(([, , high]) => high));
    const y = (value) => bottom - ((value - least) / (most - least || 1)) * (bottom - top);
    this.trace(pen, points, y);
    this.label(pen, Number(most.toPrecision(3)), top);
    this.label(pen, this.figure.dataset.unit, (top + bottom) / 2);
    this.label(pen, Number(least.toPrecision(3)), bottom);
  }

  // One scale for all, each trace about its own median. It may reach into its neighbours' lanes.
  drawMontage(pen, channels, top, bottom) {
    const [lane, microvolts] = [(bottom - top) / channels.length, MICROVOLTS[this.scale]];
    channels.forEach(([name, signal], index) => {
      const [points, middle] = [this.inView(signal), top + (index + 0.5) * lane];
      const known = points.filter(([, low]) => low !== null);
      const values = Float32Array.from(known, ([, low, high]) => (low + high) / 2).sort();
      const centre = values[values.length >> 1];
      const y = (value) => middle + clamp((value - centre) / microvolts, -1.5, 1.5) * lane;
      this.trace(pen, points, (value) => clamp(y(value), MARGIN.top, bottom + 4));
      this.label(pen, name, middle);
    });
    const right = MARGIN.left + this.width;
    pen.fillRect(right + 3, bottom - lane, 2, lane);
    pen.fillText(`${microvolts} ${this.figure.dataset.unit}`, right + 5, bottom + 15);
  }

  drawScores(pen, scores, bottom) {
    const y = (score) => bottom - score * SCORE_HEIGHT;
    pen.fillStyle = this.colours.accent;
    for (const [start, end, score] of scores) {
      this.bar(pen, start, end, y(score) - 1, score * SCORE_HEIGHT + 1);
    }
    pen.beginPath();
    pen.setLineDash([4, 4]);
    pen.moveTo(MARGIN.left, y(this.marks.threshold));
    pen.lineTo(MARGIN.left + this.width, y(this.marks.threshold));
    Object.assign(pen, { strokeStyle: this.colours.text, lineWidth: 1 });
    pen.stroke();
    this.label(pen, "1", y(1));
    this.label(pen, "0.5", y(0.5));
    this.label(pen, "0", y(0));
  }
}

let viewer;

function attach() {
  const figure = document.getElementById("viewer");
  if (!figure) return;
  if (viewer?.figure !== figure) viewer = new Viewer(figure);
  viewer.refresh();
}

attach();
for (const type of ["htmx:afterSwap", "themechange"]) document.addEventListener(type, attach);

document.addEventListener("click", (event) => {
  const row = event.target.closest("tr[data-start]");
  if (!row) return;
  event.preventDefault();
  const [start, end] = [Number(row.dataset.start), Number(row.dataset.end)];
  const around = Math.max(5, (end - start) / 2);
  viewer.show(start - around, end + around);
  viewer.figure.scrollIntoView({ block: "center" });
  viewer.canvas.focus({ preventScroll: true });
});
