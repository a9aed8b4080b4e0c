// What a map has beyond a chart: its fit, stop numbers, arrows, a scale and a street background.
// On the globe, x is the longitude and y is Web Mercator in the same unit, so tiles are squares.
"use strict";

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const METRES_A_DEGREE = 111195;
const PIXELS_BETWEEN_ARROWS = 70;
const MOST_ARROWS = 1500;

const pointsOf = (trace) => trace.x.map((x, index) => [x, trace.y[index]]);

function fitMap(traces, layout) {
  const points = traces.flatMap(pointsOf).filter(([x]) => x !== null);
  if (points.length === 0) return;
  ["xaxis", "yaxis"].forEach((axis, side) => {
    const low = points.reduce((least, point) => Math.min(least, point[side]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[side]), -Infinity);
    const margin = Math.max(0.06 * (high - low), layout.meta.map.onGlobe ? 0.001 : 1e-6);
    layout[axis].range = [low - margin, high + margin];
  });
}

// Such as "3,7-9".
function listed(numbers) {
  const parts = numbers.map((number, index) => {
    const follows = numbers[index - 1] === number - 1;
    if (!follows) return `,${number}`;
    return numbers[index + 1] === number + 1 ? "" : `-${number}`;
  });
  return parts.join("").slice(1);
}

// Stops at one place share a mark, which has all their numbers.
function numberStops(trace) {
  const places = new Map();
  pointsOf(trace).forEach((point, index) => {
    if (!places.has(String(point))) places.set(String(point), []);
    places.get(String(point)).push(index);
  });
  const marks = [...places.values()];
  const text = marks.map((stops) => listed(stops.map((index) => trace.numbers[index])));
  Object.assign(trace, {
    x: marks.map(([first]) => trace.x[first]),
    y: marks.map(([first]) => trace.y[first]),
    hovertext: marks.map((stops) => stops.slice(0, 4).map((index) => trace.hovertext[index]).join("<br><br>")),
    mode: "markers+text",
    text,
    textfont: { size: 10.5, weight: 700 },
  });
  const size = text.map((numbers) => Math.min(40, Math.max(18, 5 + 6 * numbers.length)));
  trace.marker = { size, opacity: 1, color: "white", line: { color: trace.marker.color, width: 2 } };
}

// Plotly's time grows with the number of traces, so the routes of one legend entry share theirs.
// Each line ends in a gap, which keeps it apart from the next.
function joinRoutes(traces) {
  const groups = new Map();
  for (const trace of traces) {
    const key = trace.tag ? `${trace.role} ${trace.legendgroup}` : trace;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(trace);
  }
  const joined = [...groups.values()].map((group) => {
    const lists = ["x", "y", "hovertext"].filter((name) => Array.isArray(group[0][name]));
    return { ...group[0], ...Object.fromEntries(lists.map((name) => [name, group.flatMap((trace) => trace[name])])) };
  });
  traces.splice(0, traces.length, ...joined);
}

// Changes the traces and the layout for the vehicles that are shown.
function prepareMap(traces, layout) {
  const routes = traces.filter((trace) => trace.tag);
  const isOneVehicle = new Set(routes.map((trace) => trace.tag[0])).size === 1;
  const isChosen = isOneVehicle && layout.meta.map.vehicles > 1;
  fitMap(traces.filter((trace) => trace.tag || !routes.length || (!isChosen && trace.role === "unserved")), layout);
  if (!isOneVehicle) return joinRoutes(traces);
  for (const trace of routes) {
    if (trace.role === "stops") {
      numberStops(trace);
      continue;
    }
    trace.line = { color: trace.colour + (trace.role === "approach" ? "80" : ""), width: 3 };
    const arrows = { role: "arrows", along: pointsOf(trace), x: [], y: [], mode: "lines", fill: "toself" };
    const look = { fillcolor: trace.colour, line: { color: "white", width: 0.7 }, hoverinfo: "skip", showlegend: false };
    traces.splice(traces.findIndex((other) => other.role === "stops"), 0, { ...arrows, ...look, legendgroup: trace.legendgroup });
  }
}

// What the plot shows now. `unit` is the length of a pixel.
function viewOf(plot) {
  const { xaxis, yaxis } = plot._fullLayout;
  const [[west, east], [south, north]] = [xaxis.range, yaxis.range];
  const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
  return { west, east, south, north, box, unit: (east - west) / box.width };
}

// Outlines at even steps along a line. They keep clear of the `taken` points, and join them.
function arrowsAlong(points, taken, { west, east, south, north, unit }) {
  const corners = [];
  const gap = PIXELS_BETWEEN_ARROWS * unit;
  let ahead = gap / 3;
  points.slice(1).forEach(([toX, toY], index) => {
    const [fromX, fromY] = points[index];
    if (fromX === null || toX === null) return;
    const length = Math.hypot(toX - fromX, toY - fromY);
    const [dx, dy] = [(toX - fromX) / length, (toY - fromY) / length];
    for (; ahead < length && taken.length < MOST_ARROWS; ahead += Math.max(gap, length / MOST_ARROWS)) {
      const [x, y] = [fromX + ahead * dx, fromY + ahead * dy];
      if (x < west || x > east || y < south || y > north) continue;
      if (taken.some(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) < 20 * unit)) continue;
      taken.push([x, y]);
      const corner = (forward, right) => [x + unit * (forward * dx + right * dy), y + unit * (forward * dy - right * dx)];
      corners.push(corner(9, 0), corner(-7, 6.5), corner(-3, 0), corner(-7, -6.5), corner(9, 0), [null, null]);
    }
    ahead = Math.max(0, ahead - length);
  });
  return [corners.map(([x]) => x), corners.map(([, y]) => y)];
}

async function placeArrows(plot) {
  const indices = plot.data.flatMap((trace, index) => (trace.role === "arrows" ? [index] : []));
  const taken = plot.data.filter((trace) => trace.role === "stops").flatMap(pointsOf).slice(0, MOST_ARROWS / 2);
  const arrows = indices.map((index) => arrowsAlong(plot.data[index].along, taken, viewOf(plot)));
  if (indices.length > 0) await Plotly.restyle(plot, { x: arrows.map(([x]) => x), y: arrows.map(([, y]) => y) }, indices);
}

function layerOf(plot, name, box) {
  let layer = plot.querySelector(`:scope > .${name}`);
  if (!layer) plot.append((layer = Object.assign(document.createElement("div"), { className: name })));
  for (const [side, pixels] of Object.entries(box)) layer.style[side] = `${pixels}px`;
  return layer;
}

function tileAddress(pattern, zoom, x, y) {
  const count = 2 ** zoom;
  const column = ((x % count) + count) % count;
  const parts = { z: zoom, x: column, y, "-y": count - 1 - y, s: "abc"[(column + y) % 3], r: "" };
  return pattern.replace(/\{(z|x|-?y|s|r)\}/g, (_, name) => parts[name]);
}

// Plotly's own maps need WebGL, and fetch fonts to write text. Plain images need neither.
function placeTiles(plot, pattern, { west, east, south, north, box, unit }) {
  const layer = layerOf(plot, "tiles", box);
  const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, Math.round(Math.log2(360 / (TILE_PIXELS * unit)))));
  const side = 360 / 2 ** zoom;
  const stale = new Map([...layer.children].map((image) => [image.dataset.tile, image]));
  const lastRow = Math.min(2 ** zoom - 1, (180 - south) / side);
  for (let x = Math.floor((Math.max(west, -540) + 180) / side); x <= (Math.min(east, 540) + 180) / side; x += 1) {
    for (let y = Math.max(0, Math.floor((180 - north) / side)); y <= lastRow; y += 1) {
      const key = [zoom, x, y].join();
      let image = stale.get(key);
      if (!stale.delete(key)) {
        image = Object.assign(document.createElement("img"), { alt: "", src: tileAddress(pattern, zoom, x, y) });
        image.dataset.tile = key;
        image.addEventListener("error", () => (image.hidden = true));
        layer.append(image);
      }
      const [left, right] = [x, x + 1].map((edge) => Math.round((edge * side - 180 - west) / unit));
      const [top, bottom] = [y, y + 1].map((edge) => Math.round((north - 180 + edge * side) / unit));
      image.style.cssText = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
    }
  }
  for (const image of stale.values()) image.remove();
}

function placeScaleAndCredit(plot, credit, { south, north, box, unit }) {
  const metresAPixel = (METRES_A_DEGREE * unit) / Math.cosh(((south + north) / 2) * (Math.PI / 180));
  const power = 10 ** Math.floor(Math.log10(120 * metresAPixel));
  const metres = power * [5, 2, 1].find((factor) => factor * power <= 120.001 * metresAPixel);
  const [scale, source] = ["scale", "credit"].map((className) => Object.assign(document.createElement("span"), { className }));
  scale.textContent = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
  scale.style.width = `${metres / metresAPixel}px`;
  source.textContent = credit;
  layerOf(plot, "margins", box).replaceChildren(scale, source);
}

// Adds what depends on the zoom, and keeps it in step.
async function followMap(plot, { onGlobe, tiles, credit }) {
  const update = () => {
    if (tiles) placeTiles(plot, tiles, viewOf(plot));
    if (onGlobe) placeScaleAndCredit(plot, credit, viewOf(plot));
  };
  update();
  await placeArrows(plot);
  plot.on("plotly_relayouting", () => plot._fullLayout.dragmode === "pan" && update());
  plot.on("plotly_relayout", () => (update(), placeArrows(plot)));
}
