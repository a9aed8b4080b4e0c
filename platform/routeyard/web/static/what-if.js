// The form that makes a sweep of a plan's problem.
import { campaignLink, sendJson } from "./api.js";
import { counted, field, fields, form, h, heading, hint, select } from "./dom.js";

const REPLICATES = 3;

export function whatIfForm({ outline, address, cancel }) {
  const fleet = outline.vehicles.length;
  const sizes = [fleet - 1, fleet, fleet + 1].filter((size) => size > 0).join(", ");
  const axes = [
    ["fleet_size", 1, "Number of vehicles", `Now ${fleet}. Such as ${sizes}`],
    ["demand_scale", 100, "Demand, % of today's", "Such as 90, 100, 120"],
    ["min_load_ratio", 100, "Minimum load, % of capacity", "Such as 0, 50, 70"],
    ["mandatory_share", 100, "Orders that must be served, %", "Such as 50, 80, 100. The others are served where they fit"],
  ].map(([name, scale, label, help]) => ({ name, scale, label, help, input: h("input", { autocomplete: "off", oninput: estimate }) }));
  const seconds = select([["", "Automatic"], [1, "1 second"], [10, "10 seconds"], [60, "1 minute"]]);
  const size = h("p", { className: "hint", role: "status" });
  const typed = ({ input }) => input.value.split(/[\s,;%]+/).filter(Boolean);

  function estimate() {
    const counts = axes.map((axis) => typed(axis).length).filter(Boolean);
    const cases = counts.reduce((product, count) => product * count, 1);
    size.textContent = counts.length > 0 ? `${counted(cases, "case")}, each planned ${REPLICATES} times.` : "";
  }

  function valuesOf(axis) {
    const most = axis.name.endsWith("_ratio") || axis.name.endsWith("_share") ? 100 : Infinity;
    const wrong = typed(axis).find((text) => !/^\d+(\.\d+)?$/.test(text) || Number(text) > most);
    if (wrong) throw new Error(`${axis.label}: "${wrong}" should be a number${most === 100 ? " from 0 to 100" : ""}.`);
    return typed(axis).map((text) => Number(text) / axis.scale);
  }

  async function start() {
    if (axes.every((axis) => typed(axis).length === 0)) throw new Error("Fill in values for at least one of the four.");
    const question = { ...Object.fromEntries(axes.map((axis) => [axis.name, valuesOf(axis)])), seconds: Number(seconds.value) || null, replicates: REPLICATES };
    location.hash = campaignLink((await (await sendJson("POST", address("what-if"), question)).json()).id);
  }

  const events = outline.has_events ? " It begins from the orders and the fleet as uploaded, before any event." : "";
  const children = [
    hint(`List the values to compare, with commas between. Every combination is planned from scratch, and what you leave empty stays as it is.${events}`),
    fields(...axes.map((axis) => field(axis.label, axis.input, axis.help))),
    size,
  ];
  return form(heading("What if", "h2"), children, "Compare", start, [field("Time for each plan", seconds), cancel]);
}
