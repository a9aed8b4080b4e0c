// Draws the figures that the page holds as JSON, and runs its filters and choices.
"use strict";

const ROW_HEIGHT = 24;
const TALLEST_CHART = 1500;
const MOST_TICKS = 18;
const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 240, 360];
const AXIS = { automargin: true, gridcolor: "#edf0f4", zerolinecolor: "#c3ccd6", exponentformat: "none", separatethousands: true };
const TEMPLATE = {
  layout: {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
    margin: { l: 50, r: 14, t: 30, b: 36 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { align: "left", bgcolor: "white", bordercolor: "#a9b4c2", font: { color: "#1f2933" } },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
// Listed outright, so that no button that shares a chart online can appear.
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d"]] };
const MAP_CONFIG = { ...CONFIG, doubleClick: "reset", modeBarButtons: [["toImage", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]] };

const dataIn = (element) => JSON.parse(element.querySelector("script").textContent);

function filterAround(element) {
  const chosen = (name) => element.closest(".filtered")?.querySelector(`[name=${name}]`).value ?? "";
  const wanted = [chosen("vehicle"), chosen("day")];
  // A negative part of a tag matches every choice.
  const keeps = (tag) => wanted.every((value, part) => value === "" || tag[part] < 0 || Number(value) === tag[part]);
  return { key: wanted.join(), keeps };
}

function filtered(traces, keeps) {
  const kept = traces.filter((trace) => !trace.tag || keeps(trace.tag));
  for (const trace of kept.filter((trace) => trace.tags)) {
    const shown = trace.tags.map(keeps);
    for (const holder of [trace, trace.marker ?? {}]) {
      for (const [name, values] of Object.entries(holder)) {
        if (Array.isArray(values)) holder[name] = values.filter((_, index) => shown[index]);
      }
    }
  }
  // Of the traces that share a legend entry, the first that is left shows it.
  const listed = new Set();
  for (const trace of kept.filter((trace) => trace.legendgroup && trace.showlegend !== false)) {
    trace.showlegend = !listed.has(trace.legendgroup);
    listed.add(trace.legendgroup);
  }
  return kept.filter((trace) => trace.x.length > 0);
}

// Closes up the rows that the filter emptied. Returns the height that the others need.
function packRows(traces, layout, labels) {
  const used = [...new Set(traces.flatMap((trace) => trace.y))].sort((a, b) => a - b);
  const position = new Map(used.map((row, index) => [row, index]));
  for (const trace of traces) trace.y = trace.y.map((row) => position.get(row));
  const stride = Math.ceil((used.length * 13) / TALLEST_CHART);
  const labelled = used.filter((_, index) => index % stride === 0);
  layout.yaxis = {
    range: [used.length - 0.5, -0.5],
    tickvals: labelled.map((row) => position.get(row)),
    ticktext: labelled.map((row) => labels[row]),
    ticklabelstandoff: 6,
    showgrid: false,
    zeroline: false,
  };
  return Math.min(TALLEST_CHART, Math.max(used.length, 2) * ROW_HEIGHT) + 90;
}

// Such as "Day 2", or "Thu 2027-01-07" when day 1 has a date.
function dayTitle(daysBefore, startDate) {
  if (!startDate) return `Day ${daysBefore + 1}`;
  const date = new Date(Date.parse(startDate) + daysBefore * 86400000);
  return `${date.toUTCString().slice(0, 3)} ${date.toISOString().slice(0, 10)}`;
}

// Labels an axis of minutes on which each day runs from `opens` for `length`.
function clockTicks({ opens, length, hasDays, startDate }, [from, to]) {
  const step = TICK_MINUTES.find((minutes) => (to - from) / minutes <= MOST_TICKS) ?? length;
  const dayStep = Math.max(1, Math.ceil((to - from) / length / MOST_TICKS));
  const ticks = { tickvals: [], ticktext: [] };
  const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");
  for (let day = Math.max(0, Math.floor(from / length)); day * length <= to; day += dayStep) {
    let dayLabel = hasDays ? `<br><b>${dayTitle(day, startDate)}</b>` : "";
    for (let minute = 0; minute === 0 || minute + 0.7 * step <= length; minute += step) {
      if (day * length + minute < from) continue;
      ticks.tickvals.push(day * length + minute);
      ticks.ticktext.push(`${twoDigits((opens + minute) / 60)}:${twoDigits(minute % 60)}${dayLabel}`);
      dayLabel = "";
    }
  }
  return ticks;
}

function showClock(traces, layout) {
  const { clock } = layout.meta;
  // A bar has its start in `base` and its length in `x`. A line has only `x`.
  const from = traces.flatMap(({ base, x }) => base ?? x).reduce((a, b) => Math.min(a, b));
  const to = traces.flatMap(({ base, x }) => x.map((value, n) => value + (base?.[n] ?? 0))).reduce((a, b) => Math.max(a, b));
  const range = [60 * Math.floor(from / 60) - 5, to + 15];
  Object.assign(layout.xaxis, { range }, clockTicks(clock, range));
}

function relabelClock(plot, change) {
  if ("xaxis.tickvals" in change) return;
  const { tickvals, ticktext } = clockTicks(plot.layout.meta.clock, plot.layout.xaxis.range);
  Plotly.relayout(plot, { "xaxis.tickvals": tickvals, "xaxis.ticktext": ticktext });
}

async function draw(figure) {
  const { key, keeps } = filterAround(figure);
  if (figure.offsetParent === null || figure.dataset.drawn === key) return;
  const { traces, layout, rows } = dataIn(figure);
  const plot = figure.querySelector(".plot");
  const shown = filtered(traces, keeps);
  if (rows.length > 0) plot.style.height = `${packRows(shown, layout, rows)}px`;
  if (shown.length === 0) {
    layout.xaxis = layout.yaxis = { visible: false };
    layout.annotations = [{ text: "Nothing for this choice", showarrow: false }];
  }
  const hasClock = shown.length > 0 && layout.meta?.clock;
  if (hasClock) showClock(shown, layout);
  const map = shown.length > 0 && layout.meta?.map;
  if (map) prepareMap(shown, layout);
  await Plotly.newPlot(plot, shown, { ...layout, template: TEMPLATE }, map ? MAP_CONFIG : CONFIG);
  if (map) await followMap(plot, map);
  if (hasClock) plot.on("plotly_relayout", (change) => relabelClock(plot, change));
  figure.dataset.drawn = key;
}

let drawing = Promise.resolve();
let waiting = 0;

// One chart at a time, so that the page answers while a large one is drawn.
function refresh() {
  for (const row of document.querySelectorAll("tr[data-tag]")) {
    row.hidden = !filterAround(row).keeps(JSON.parse(row.dataset.tag));
  }
  waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  drawing = drawing.then(async () => {
    for (const figure of document.querySelectorAll(".chart")) {
      await draw(figure).catch(console.error);
      if (figure.offsetParent !== null) await new Promise((resume) => setTimeout(resume));
    }
    waiting -= 1;
    document.body.setAttribute("aria-busy", String(waiting > 0));
  });
}

function findOrder(filter, typed) {
  const orders = dataIn(filter);
  const wanted = typed.trim();
  const [name] = orders.find(([id]) => id === wanted) ?? orders.find(([id]) => id.toLowerCase() === wanted.toLowerCase()) ?? [];
  const [vehicle, day] = filter.querySelectorAll("select");
  // An order with several stops narrows down only what they share.
  const [vehicles, days] = [0, 1].map((side) => [...new Set(orders.filter(([id]) => id === name).map(([, tag]) => String(tag[side])))]);
  vehicle.value = vehicles.length === 1 ? vehicles[0] : "";
  day.value = days.length === 1 && day.options.length > 2 ? days[0] : "";
  const named = (select, values) => [...select.options].filter(({ value }) => values.includes(value)).map(({ text }) => text).join(", ");
  const answer = vehicles.length ? `${name} is on ${named(vehicle, vehicles)}${days.length > 1 ? `: ${named(day, days)}` : ""}.` : `No route serves "${wanted}".`;
  filter.querySelector("output").textContent = wanted ? answer : "";
}

document.addEventListener("change", ({ target }) => {
  const filter = target.closest(".filter");
  if (target.name === "order") {
    findOrder(filter, target.value);
  } else if (filter) {
    filter.querySelector("output").textContent = filter.querySelector("input").value = "";
  } else {
    const panels = target.closest(".choice").querySelectorAll(":scope > .panel");
    panels.forEach((panel, index) => (panel.hidden = index !== target.selectedIndex));
  }
  refresh();
});
refresh();
