// Draws a page of EEG with its marks and scores, and the overview of the whole recording.

export const SECONDS = 10;
const [RIGHT, BAND, AXIS, LANE, CHAIN_GAP] = [14, 18, 22, 66, 0.5];
const KINDS = ["seizure", "found", "missed", "detection", "false", "score", "gap"];
const WORDS = { seizure: "Seizure", found: "Found", missed: "Missed", detection: "Detection", false: "False alarm" };

const two = (number) => String(Math.floor(number)).padStart(2, "0");
export const clock = (second) => `${Math.floor(second / 3600)}:${two((second / 60) % 60)}:${two(second % 60)}`;

// A bipolar chain goes on while each pair begins at the electrode at which the last one ended.
function rowsOf(channels) {
  const pairs = channels.map((name) => name.split("-"));
  const follows = (i) => pairs[i - 1][1] === pairs[i][0];
  const chained = pairs.some((_, i) => i && follows(i));
  let chain = 0;
  return channels.map((name, i) => {
    if (chained && i && !follows(i)) chain += 1;
    return { name, chain, place: i + 1 + chain * CHAIN_GAP };
  });
}

function palette(parent) {
  const probe = parent.appendChild(document.createElement("i"));
  const resolved = (token) => {
    probe.style.color = `var(--${token})`;
    return getComputedStyle(probe).color;
  };
  const colours = Object.fromEntries(["text", "muted", "line", "surface", "sunken", "blue"].map((each) => [each, resolved(each)]));
  for (const kind of KINDS) {
    probe.dataset.kind = kind;
    colours[kind] = resolved("mark");
  }
  probe.remove();
  return colours;
}

function sized(canvas, height) {
  canvas.style.height = `${height}px`;
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: `11px ${getComputedStyle(canvas).fontFamily}`, textBaseline: "middle", lineJoin: "bevel" });
}

function box(pen, colour, x, y, width, height, alpha = 1) {
  Object.assign(pen, { fillStyle: colour, globalAlpha: alpha }).fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

function write(pen, colour, text, x, y, textAlign = "left", room = undefined) {
  Object.assign(pen, { fillStyle: colour, textAlign }).fillText(text, x, y, room);
}

export class Drawing {
  constructor(setup, traces, strip) {
    Object.assign(this, { setup, traces, strip, rows: rowsOf(setup.channels) });
  }

  // All that changes only with the window's size, the theme or the scores.
  prepare() {
    const { setup, traces, strip, rows } = this;
    const [places, below] = [rows.at(-1).place + 1, AXIS + setup.runs.length * LANE];
    this.stripHeight = 36 + 24 * setup.runs.length;
    const room = innerHeight - (traces.getBoundingClientRect().top + scrollY) - BAND - below - this.stripHeight - 76;
    this.row = Math.max(20, Math.min(room / places, 90));
    this.bottom = Math.round(BAND + places * this.row);
    this.pen = sized(traces, this.bottom + below);
    this.stripPen = sized(strip, this.stripHeight);
    this.left = Math.min(130, 20 + Math.max(44, ...rows.map(({ name }) => this.pen.measureText(name).width)));
    this.width = traces.clientWidth - this.left - RIGHT;
    this.colours = palette(traces.parentNode);
    this.drawStrip();
  }

  secondAt(x) {
    return ((x - this.left) / this.width) * this.setup.seconds;
  }

  // The left edge and the width of what lies between two times, in a view of `span` from `from`.
  extent(onset, end, from, span) {
    const [a, b] = [onset, end].map((second) => this.left + Math.max(0, Math.min((second - from) / span, 1)) * this.width);
    return [a, b - a];
  }

  drawStrip() {
    const { setup, stripPen: pen, colours, left, width } = this;
    const height = this.stripHeight - 20;
    const mark = ({ kind, onset, end }, y, tall) => {
      const [x, wide] = this.extent(onset, end, 0, setup.seconds);
      box(pen, colours[kind], x, y, Math.max(wide, 2), tall);
    };
    box(pen, colours.sunken, left, 2, width, height);
    for (const [onset, end] of setup.gaps) mark({ kind: "gap", onset, end }, 2, height);
    for (const each of setup.seizures) mark(each, 6, 8);
    write(pen, colours.muted, "Whole", left - 8, 10, "right");
    setup.runs.forEach(({ label, marks, windows = [] }, lane) => {
      const [base, peaks] = [40 + 24 * lane, new Float32Array(Math.ceil(width) + 1)];
      for (let i = 0; i < windows.length; i += 4) {
        const last = (windows[i + 1] / setup.seconds) * width;
        for (let x = Math.floor((windows[i] / setup.seconds) * width); x < last; x++) if (windows[i + 2] > peaks[x]) peaks[x] = windows[i + 2];
      }
      peaks.forEach((peak, x) => box(pen, colours.score, left + x, base, 1, -16 * peak, 0.35));
      for (const each of marks.toReversed()) mark(each, base - 22, 5); // Seizures lie on top.
      write(pen, colours.muted, label, left - 8, base - 10, "right");
    });
    write(pen, colours.muted, clock(0), left, height + 13);
    write(pen, colours.muted, clock(setup.seconds / 2), left + width / 2, height + 13, "center");
    write(pen, colours.muted, clock(setup.seconds), left + width, height + 13, "right");
    this.stripImage = pen.getImageData(0, 0, this.strip.width, this.strip.height);
  }

  overview(from) {
    const [x, wide] = this.extent(from, from + SECONDS, 0, this.setup.seconds);
    this.stripPen.putImageData(this.stripImage, 0, 0);
    Object.assign(this.stripPen, { strokeStyle: this.colours.text, lineWidth: 1.5 }).strokeRect(x, 1, Math.max(wide, 2), this.stripHeight - 18);
  }

  page(from, samples, gain) {
    const { setup, pen, colours, left, width, bottom } = this;
    pen.clearRect(0, 0, this.traces.clientWidth, this.traces.clientHeight);
    for (const each of setup.seizures) {
      this.shade(from, each.onset, each.end, colours.seizure, BAND, bottom - BAND, 0.07);
      this.band(from, each, 2);
    }
    const labelEvery = width < 320 ? 5 : width < 700 ? 2 : 1;
    for (let second = 0; second <= SECONDS; second++) {
      const x = Math.round(left + (second / SECONDS) * width);
      box(pen, colours.line, x, BAND, 1, bottom - BAND + 4);
      if (second % labelEvery === 0 && second < SECONDS) write(pen, colours.muted, clock(from + second), x, bottom + 12, "center");
    }
    for (const [onset, end, word] of [...setup.gaps.map((gap) => [...gap, "Gap: nothing was recorded"]), [setup.seconds, Infinity, "End"]]) {
      const [x, wide] = this.shade(from, onset, end, colours.gap, BAND, bottom - BAND, 0.45);
      if (wide > pen.measureText(word).width + 8) write(pen, colours.text, word, x + wide / 2, bottom / 2, "center");
    }
    const ink = ({ chain }) => (chain % 2 ? colours.blue : colours.text);
    for (const row of this.rows) write(pen, ink(row), row.name, left - 8, BAND + row.place * this.row, "right", left - 12);
    pen.save();
    pen.beginPath();
    pen.rect(left, BAND, width, bottom - BAND);
    pen.clip();
    samples.forEach((values, i) => this.trace(values, BAND + this.rows[i].place * this.row, this.row / gain, ink(this.rows[i])));
    pen.restore();
    this.scaleBar(gain);
    setup.runs.forEach((run, lane) => this.lane(from, run, bottom + AXIS + lane * LANE));
  }

  shade(from, onset, end, colour, y, height, alpha) {
    const [x, wide] = this.extent(onset, end, from, SECONDS);
    box(this.pen, colour, x, y, wide, height, alpha);
    return [x, wide];
  }

  band(from, { kind, onset, end }, y) {
    const [x, wide] = this.shade(from, onset, end, this.colours[kind], y, 15, 0.28);
    if (wide && onset >= from) box(this.pen, this.colours[kind], x, y, 2, 15);
    if (wide > 66) write(this.pen, this.colours.text, WORDS[kind], x + 6, y + 8);
  }

  // About its mean on this page, and with negative up, which is how a canvas counts.
  trace(values, middle, scale, colour) {
    const { pen, left, width, setup } = this;
    const known = values.filter(Number.isFinite);
    const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
    const pitch = width / SECONDS / setup.rate;
    let down = false;
    pen.beginPath();
    values.forEach((value, i) => {
      if (Number.isNaN(value)) return (down = false);
      pen[down ? "lineTo" : "moveTo"](left + i * pitch, middle + (value - mean) * scale);
      down = true;
    });
    Object.assign(pen, { strokeStyle: colour, lineWidth: width < 500 ? 0.5 : 0.8 }).stroke();
  }

  scaleBar(gain) {
    const { pen, colours, row } = this;
    const [x, y, label] = [this.left + this.width - 8, this.bottom - 4, `${gain} µV`];
    const wide = pen.measureText(label).width + 18;
    box(pen, colours.surface, x - wide + 6, y - row - 3, wide, row + 6, 0.9);
    box(pen, colours.text, x, y - row, 2, row);
    write(pen, colours.text, label, x - 6, y - row / 2, "right");
  }

  lane(from, { label, marks, tested, windows }, y) {
    const { pen, colours, left, width } = this;
    const [top, height] = [y + 18, LANE - 26];
    box(pen, colours.sunken, left, top, width, height);
    write(pen, colours.muted, label, left - 8, y + 8, "right");
    write(pen, colours.muted, "Score", left - 8, top + height / 2, "right");
    const alarms = marks.filter(({ kind }) => kind === "false");
    for (const each of marks) {
      const inAlarm = () => alarms.some(({ onset, end }) => onset <= each.onset && each.end <= end);
      const shown = each.onset < from + SECONDS && each.end > from;
      if (each.kind === "found" || each.kind === "missed") this.shade(from, each.onset, each.end, colours[each.kind], top + height, 3);
      if (shown && each.kind === "missed") this.band(from, each, y);
      if (shown && (each.kind === "false" || (each.kind === "detection" && !inAlarm()))) this.band(from, each, y);
    }
    for (let i = 0; i < windows?.length; i += 4) {
      if (windows[i] >= from + SECONDS || windows[i + 1] <= from) continue;
      const [start, end, score, threshold] = windows.subarray(i, i + 4);
      const [x, wide] = this.shade(from, start, end, colours.score, top + height, -height * score, 0.22);
      box(pen, colours.score, x, top + height * (1 - score) - 1, wide, 2);
      for (let at = Math.ceil(x / 8) * 8; at < x + wide; at += 8) box(pen, colours.text, at, Math.round(top + height * (1 - threshold)), 4, 1);
    }
    const untested = !tested || from + SECONDS <= tested[0];
    const note = untested ? "The run did not test this part." : windows?.length === 0 && "The run has no scores here.";
    if (note) write(pen, colours.muted, note, left + width / 2, top + height / 2, "center");
  }
}
