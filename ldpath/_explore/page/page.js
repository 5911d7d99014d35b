"use strict";
// Draws one frame of a sweep. Words go into the page through textContent alone, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const frames = data.curves.flatMap((curve) => curve.frames);
const BOX = { left: 62, right: 408, top: 24, bottom: 334 };
const INK = "#222", MUTED = "#777";
const CAPTION = { x: 235, y: 14, "font-size": 12, style: "white-space: pre" };
const hasMap = data.keys.length > 1;
const DASHES = ["", "8 4", "2 3", "10 3 2 3"];

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const node = inSvg ? document.createElementNS(byId("curve").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function extent(values, margin) {
  const known = values.filter((value) => value !== null);
  const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const high = known.reduce((a, b) => Math.max(a, b), known[0] ?? 1);
  const room = high - low > 1e-6 * Math.abs(high) ? margin * (high - low) : 0.1 * Math.abs(high) || 1;
  return [low - room, high + room];
}

function ticks([low, high], logarithmic) {
  const found = [];
  if (logarithmic) {
    const decades = Math.log10(high / low);
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += Math.ceil(decades / 6)) {
      found.push(...(decades > 2.5 ? [1] : [1, 2, 5]).map((digit) => digit * 10 ** power));
    }
  } else {
    const unit = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = unit * [1, 2, 5, 10].find((digit) => (high - low) / (digit * unit) <= 6);
    for (let i = 0; i <= 7; i++) found.push((Math.ceil(low / step) + i) * step);
  }
  return found.map((tick) => Number(tick.toPrecision(10))).filter((tick) => low <= tick && tick <= high);
}

function scale([low, high], from, to, logarithmic) {
  const warp = logarithmic ? Math.log : (value) => value;
  return (value) => from + ((to - from) * (warp(value) - warp(low))) / (warp(high) - warp(low));
}

// Empties a picture, draws its axes, and returns functions that draw in the units of the data.
function axes(svg, xRange, yRange, xName, yName, [xLog, yLog] = []) {
  const x = scale(xRange, BOX.left, BOX.right, xLog);
  const y = scale(yRange, BOX.bottom, BOX.top, yLog);
  const words = (text, attributes) => add(svg, "text", { fill: INK, "text-anchor": "middle", ...attributes }, text);
  svg.replaceChildren();
  add(svg, "path", { d: `M${BOX.left},${BOX.top}V${BOX.bottom}H${BOX.right}`, fill: "none", stroke: MUTED });
  for (const tick of ticks(xRange, xLog)) {
    add(svg, "path", { d: `M${x(tick)},${BOX.bottom}v4`, stroke: MUTED });
    words(tick, { x: x(tick), y: BOX.bottom + 18 });
  }
  for (const tick of ticks(yRange, yLog)) {
    add(svg, "path", { d: `M${BOX.left},${y(tick)}h-4`, stroke: MUTED });
    words(tick, { x: BOX.left - 7, y: y(tick) + 4, "text-anchor": "end" });
  }
  words(xName, { x: (BOX.left + BOX.right) / 2, y: BOX.bottom + 38 });
  words(yName, { transform: `translate(13,${(BOX.top + BOX.bottom) / 2}) rotate(-90)` });
  const size = { x: BOX.left, y: BOX.top, width: BOX.right - BOX.left, height: BOX.bottom - BOX.top };
  const inside = add(svg, "svg", { ...size, viewBox: Object.values(size).join(" ") });
  return {
    x,
    y,
    words,
    line(points, attributes) {
      const pen = (i) => (i && points[i - 1][1] !== null ? "L" : "M");
      const steps = points.map(([a, b], i) => (b === null ? "" : `${pen(i)}${x(a)},${y(b)}h0`));
      const plain = { fill: "none", "stroke-linejoin": "round", "stroke-linecap": "round" };
      add(inside, "path", { d: steps.join(""), ...plain, ...attributes });
    },
    dot: ([a, b], attributes) => add(svg, "circle", { cx: x(a), cy: y(b), ...attributes }),
  };
}

const stroke = ({ colour, patterned }, width) => ({
  stroke: colour,
  "stroke-width": width,
  "stroke-dasharray": patterned ? "7 6" : "",
});

function drawCurve(curve, frame) {
  const costs = curve.pieces.flatMap(({ points }) => points.map(([, cost]) => cost));
  const heights = extent(costs, 0.1);
  const span = extent(frames.map(({ x }) => x), 0);
  const plot = axes(byId("curve"), span, heights, data.keys[0], "exponent", [data.logarithmic[0]]);
  if (hasMap) plot.words(`along the dotted line: ${data.keys[1]} = ${frame.values[1]}`, CAPTION);
  const upright = (x, attributes) => plot.line(heights.map((height) => [x, height]), attributes);
  for (const rival of data.rivals) plot.line(rival.points, { ...stroke(rival, 1), opacity: 0.45 });
  let lastLabel = -Infinity;
  for (const { at, label } of data.switches) {
    upright(at, { stroke: MUTED, "stroke-dasharray": "1 4" });
    if (plot.x(at) - lastLabel < 62) continue;
    lastLabel = plot.x(at);
    plot.words(label, { x: lastLabel, y: BOX.top - 6, "font-size": 11 });
  }
  if (hasMap) plot.line(curve.frames.map(({ x, exponent }) => [x, exponent]), { stroke: "#bbb" });
  for (const piece of curve.pieces) plot.line(piece.points, stroke(piece, 3));
  upright(frame.x, { stroke: INK, opacity: 0.3 });
  if (frame.exponent !== null) plot.dot([frame.x, frame.exponent], { id: "mark", r: 6, fill: frame.colour, stroke: INK });
}

// The phase diagram of two keys. Returns a function that moves its marker to a frame.
function drawMap() {
  const xs = data.curves[0].frames.map(({ x }) => x);
  const ys = data.curves.map((curve) => curve.frames[0].y);
  const plot = axes(byId("map"), extent(xs, 0), extent(ys, 0), ...data.keys, data.logarithmic);
  plot.words("the topology that wins; click to choose a point", CAPTION);
  const borders = (places, first, last) => [first, ...places.slice(1).map((at, i) => (at + places[i]) / 2), last];
  const across = borders(xs.map(plot.x), BOX.left, BOX.right);
  const up = borders(ys.map(plot.y), BOX.bottom, BOX.top);
  data.curves.forEach((curve, j) =>
    curve.frames.forEach((frame, i) => {
      const size = { x: across[i], y: up[j + 1], width: across[i + 1] - across[i], height: up[j] - up[j + 1] };
      const paint = { fill: frame.exponent === null ? "#fff" : frame.colour, opacity: frame.patterned ? 0.35 : 0.75 };
      const cell = add(byId("map"), "rect", { ...size, ...paint, "shape-rendering": "crispEdges" });
      add(cell, "title", {}, `${frame.verdict}\n${frame.topology}`);
      cell.addEventListener("click", () => {
        [sliders[0].input.value, sliders[1].input.value] = [i, j];
        show();
      });
    }),
  );
  const untouchable = { stroke: INK, "pointer-events": "none" };
  const row = add(byId("map"), "path", { "stroke-dasharray": "2 3", ...untouchable });
  const marker = add(byId("map"), "circle", { id: "place", r: 6, fill: "#fff", ...untouchable });
  return ({ x, y }) => {
    row.setAttribute("d", `M${BOX.left},${plot.y(y)}H${BOX.right}`);
    marker.setAttribute("cx", plot.x(x));
    marker.setAttribute("cy", plot.y(y));
  };
}

function drawPlane(frame) {
  const [xRange, yRange] = data.top.map((top) => [-0.04 * top, top]);
  const plot = axes(byId("plane"), xRange, yRange, ...data.coordinates.map((name) => `${name} (scaled)`));
  if (!frame.corners) return;
  plot.words("○ start    ■ target    - - edges of regions", CAPTION);
  for (const edge of frame.edges) plot.line(edge, { stroke: MUTED, "stroke-dasharray": "6 5" });
  for (const corners of frame.avoided) {
    plot.line([...corners, corners[0]], { stroke: "#b2182b", "stroke-width": 6, fill: "#b2182b", opacity: 0.35 });
  }
  for (const corners of frame.targets) {
    const width = corners.length === 1 ? { "stroke-width": 13, "stroke-linecap": "square" } : {};
    plot.line([...corners, corners[0]], { stroke: INK, fill: INK, "fill-opacity": 0.12, ...width });
  }
  plot.line(frame.corners, { id: "path", stroke: frame.colour, "stroke-width": 3 });
  for (const corner of frame.corners) plot.dot(corner, { r: 3.5, fill: frame.colour });
  plot.dot(frame.corners[0], { r: 5.5, fill: "#fff", stroke: INK });
}

function drawLevels(frame) {
  const drawn = frames.filter(({ corners }) => corners);
  const heights = extent([0, ...drawn.flatMap(({ corners }) => corners.flat())], 0.05);
  const plot = axes(byId("levels"), [0, frame.times?.at(-1) || 1], heights, "time (scaled)", "level (scaled)");
  if (!frame.corners) return;
  data.coordinates.forEach((name, i) => {
    const look = { stroke: i < DASHES.length ? INK : "#999", "stroke-width": 2, "stroke-dasharray": DASHES[i % 4] };
    plot.line(frame.corners.map((corner, k) => [frame.times[k], corner[i]]), { ...look, "stroke-linecap": "butt" });
    const left = BOX.left + (i % 4) * (data.coordinates.length > 2 ? 88 : 170);
    const height = data.coordinates.length > 4 ? 6 + 12 * Math.floor(i / 4) : 10;
    add(byId("levels"), "path", { d: `M${left},${height}h22`, ...look });
    plot.words(name, { x: left + 26, y: height + 4, "text-anchor": "start", "font-size": 11 });
  });
}

const sliders = data.keys.map((key, i) => {
  const label = add(byId("sliders"), "label");
  const stops = i ? data.curves.length : data.curves[0].frames.length;
  add(label, "span", {}, key);
  const input = add(label, "input", { type: "range", min: 0, max: stops - 1, value: Math.floor(stops / 2) });
  input.addEventListener("input", show);
  return { input, output: add(label, "output") };
});

function show() {
  const curve = data.curves[sliders[1]?.input.value ?? 0];
  const frame = curve.frames[sliders[0].input.value];
  sliders.forEach(({ input, output }, i) => {
    output.textContent = frame.values[i];
    input.setAttribute("aria-valuetext", frame.values[i]);
  });
  for (const name of ["event", "verdict", "topology"]) byId(name).textContent = frame[name] ?? "";
  byId("segments").replaceChildren();
  for (const cells of frame.segments ?? []) {
    const row = add(byId("segments"), "tr");
    for (const cell of cells) add(row, "td", {}, cell);
  }
  for (const item of byId("legend").children) item.classList.toggle("chosen", item.textContent === frame.topology);
  markOnMap?.(frame);
  drawCurve(curve, frame);
  if (data.top) drawPlane(frame);
  drawLevels(frame);
}

document.title = byId("title").textContent = data.title;
if (!data.top) byId("plane").remove();
if (!hasMap) byId("map").remove();
const markOnMap = hasMap ? drawMap() : null;
const rivals = data.rivals.length ? [{ name: "runners-up", colour: "#bbb", width: 1 }] : [];
for (const entry of [...data.legend, ...rivals]) {
  const item = add(byId("legend"), "li");
  const swatch = hasMap
    ? { stroke: entry.colour, "stroke-width": 12, opacity: entry.patterned ? 0.35 : 0.75 }
    : stroke(entry, entry.width ?? 3);
  add(add(item, "svg", { width: 32, height: 12 }), "path", { d: "M0,6h32", ...swatch });
  add(item, "span", {}, entry.name);
}
for (const note of data.notes) add(byId("notes"), "li", {}, `Note: ${note}`);
show();
