// Draws the figures that {% chart %} puts on a page. Plotly is fetched when the first one appears.

const CONFIG = { displayModeBar: false, showTips: false };
const SCALES = { svg: 1, png: 3 };
const FILE_WIDTH = 720;
const drawn = new Set();
let plotly;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const loadPlotly = () =>
  (plotly ??= new Promise((onload, onerror) => {
    const src = document.querySelector("[data-plotly]").dataset.plotly;
    document.head.append(element("script", { src, onload, onerror }));
  }));

function resolve(colour, colorScheme) {
  const probe = document.body.appendChild(document.createElement("i"));
  Object.assign(probe.style, { color: colour, colorScheme });
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

function figureOf(plot, scheme = "") {
  // Users' text never matches, because the server escapes its parentheses.
  const figure = JSON.parse(plot.nextElementSibling.textContent, (_, value) =>
    typeof value === "string" && /^var\(--[\w-]+\)$/.test(value) ? resolve(value, scheme) : value,
  );
  figure.layout.font.family = getComputedStyle(plot).fontFamily;
  return figure;
}

function draw(plot) {
  const { data, layout } = figureOf(plot);
  layout.width = plot.clientWidth;
  plot.style.minHeight = `${layout.height}px`;
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // A drag is a scroll.
  Plotly.react(plot, data, layout, CONFIG);
}

// As ui.charts.text does, and in lines that fit.
function lines(text, width) {
  const line = new RegExp(`\\S.{0,${Math.floor(width / 7)}}(?=\\s|$)|\\S+`, "gu");
  const found = text.replace(/\s+/g, " ").match(line) ?? [];
  return found.map((each) => each.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`));
}

// A file stands alone: it is light, wide enough, and says what the page said around the chart.
function standalone(plot) {
  const { data, layout, caption } = figureOf(plot, "light");
  const width = Math.max(plot.layout.width, FILE_WIDTH);
  const page = [...document.querySelectorAll("h1, .run-head > p")].map((each) => each.textContent);
  const title = lines(plot.parentElement.ariaLabel, width * 0.75);
  const below = lines(caption ?? page.join(" · "), width);
  const room = 26 + 21 * title.length + 16 * below.length + (layout.legend.y >= 1 ? 30 : 0);
  const text = title.map((each) => `<b>${each}</b>`).join("<br>");
  const subtitle = { text: below.join("<br>"), font: { size: 12, color: layout.font.color } };
  const font = { size: 16, color: resolve("var(--text)", "light") };
  const height = layout.height + room;
  layout.title = { text, font, subtitle, x: 16 / width, y: 1 - 16 / height, yanchor: "top" };
  layout.margin.t += room;
  // An axis on top takes its room from the margin, where the title is.
  if (layout.xaxis?.side === "top") {
    const frame = plot.querySelector(".nsewdrag").getBoundingClientRect();
    layout.margin.t += frame.top - plot.getBoundingClientRect().top;
  }
  for (const axis of ["xaxis", "yaxis"]) {
    if (layout[axis] && plot.layout[axis].autorange === false) {
      Object.assign(layout[axis], { range: plot.layout[axis].range, autorange: false });
    }
  }
  data.forEach((trace, i) => (trace.visible = plot.data[i].visible));
  return { data, layout: { ...layout, width, height } };
}

function download(plot, format) {
  const title = `${document.querySelector("h1")?.textContent ?? ""} ${plot.parentElement.ariaLabel}`;
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
  const filename = [...words.join("-")].slice(-80).join("").replace(/^-/, "");
  const figure = standalone(plot);
  const { width, height } = figure.layout;
  Plotly.downloadImage(figure, { format, filename, width, height, scale: SCALES[format] });
}

// A cell leads to its segments. The menu has the same links, for the keyboard.
function linkCells(plot, cells) {
  const under = ({ points }) => cells.find(({ at }) => `${at}` === `${points[0].pointNumber}`);
  plot.on("plotly_hover", (event) => plot.classList.toggle("linked", Boolean(under(event))));
  plot.on("plotly_click", (event) => under(event) && location.assign(under(event).href));
  const ariaLabel = `Segments of a cell: ${plot.parentElement.ariaLabel}`;
  return element(
    "details",
    { className: "menu" },
    element("summary", { className: "button quiet", ariaLabel }, "Segments of a cell"),
    element("div", {}, ...cells.map(({ href, label }) => element("a", { href }, label))),
  );
}

// A point leads to the address in its custom data.
function linkPoints(plot) {
  plot.on("plotly_hover", () => plot.classList.add("linked"));
  plot.on("plotly_unhover", () => plot.classList.remove("linked"));
  plot.on("plotly_click", ({ points: [{ customdata }] }) => customdata && location.assign(customdata));
}

function addTools(plot) {
  const button = (label, properties) =>
    element("button", { type: "button", className: "button quiet", ...properties }, label);
  const reset = button("Reset zoom", {
    hidden: true,
    onclick() {
      draw(plot);
      reset.nextElementSibling.focus();
    },
  });
  plot.on("plotly_relayout", () => (reset.hidden = false));
  plot.on("plotly_react", () => (reset.hidden = true));
  const downloads = Object.keys(SCALES).map((format) =>
    button(format.toUpperCase(), {
      ariaLabel: `Download ${format.toUpperCase()}: ${plot.parentElement.ariaLabel}`,
      onclick: () => download(plot, format),
    }),
  );
  const tools = element("div", { className: "chart-tools" }, reset, ...downloads);
  tools.setAttribute("hx-boost", "false");
  const { cells, linked } = JSON.parse(plot.nextElementSibling.textContent);
  if (linked) linkPoints(plot);
  if (cells) tools.prepend(linkCells(plot, cells));
  plot.parentElement.append(tools);
}

const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.clientWidth && target.clientWidth !== target.layout?.width) draw(target);
  }
});

async function drawNew() {
  if (document.querySelector(".plot")) await loadPlotly();
  for (const plot of drawn) {
    if (plot.isConnected) continue;
    drawn.delete(plot);
    resized.unobserve(plot);
    Plotly.purge(plot);
  }
  for (const plot of document.querySelectorAll(".plot")) {
    if (drawn.has(plot)) continue;
    drawn.add(plot);
    draw(plot);
    addTools(plot);
    resized.observe(plot);
  }
}

drawNew();
document.addEventListener("htmx:afterSwap", drawNew);
document.addEventListener("themechange", () => drawn.forEach(draw));
