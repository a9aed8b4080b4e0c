// The form that plans again from a plan, after events or with new files.
import { campaignLink, post, withFields } from "./api.js";
import { button, capitalised, field, fields, form, h, heading, hint, newId, row, select } from "./dom.js";
import { timeToPlan, uploader } from "./upload.js";

const KINDS = [
  ["", "Choose…"],
  ["out_of_service", "Vehicle out of service"],
  ["late", "Vehicle late"],
  ["cancel", "Order cancelled"],
  ["failed", "Delivery failed"],
  ["pin", "Pin an order to a vehicle"],
];
const OUTCOMES = {
  out_of_service: "It makes no further stop. Its other orders go to the rest of the fleet.",
  late: "Its stops move back. Goods that can no longer be delivered in time come back, and their orders are planned again.",
  cancel: "If the goods are loaded already, they stay aboard and come back at the end of the trip.",
  failed: "The goods come back at the end of the trip. The order is planned again if its hours allow.",
  pin: "If the goods are aboard another vehicle, they come back first.",
};

function timeFields(outline, label, help) {
  const day = select(outline.days.map((text) => [text, capitalised(text)]));
  const time = h("input", { autocomplete: "off", placeholder: outline.has_clock ? "hh:mm" : "" });
  const hasDays = outline.days.length > 0;
  day.value = outline.days.findLast((text) => outline.locked_until?.startsWith(`${text} `)) ?? outline.days[0];
  return {
    time,
    elements: [hasDays && field(label.day, day), field(label.time, time, help)],
    value() {
      const typed = time.value.trim();
      // The server would take a bare 10 for ten minutes past midnight.
      const clock = outline.has_clock && typed.match(/^(\d{1,2})(?:[:.h]?(\d\d))?$/);
      const text = clock ? `${clock[1]}:${clock[2] ?? "00"}` : typed;
      return clock && hasDays ? `${day.value} ${text}` : text;
    },
  };
}

function eventRow(outline, orderList, onChange) {
  const kind = select(KINDS, { onchange: update });
  const vehicle = select([["", "Choose…"], ...outline.vehicles.map((name) => [name, name])], { required: true });
  const order = h("input", { list: orderList, required: true, autocomplete: "off" });
  const minutes = h("input", { type: "number", min: 1, step: "any", required: true });
  const from = timeFields(outline, { day: "Out from day", time: "Out from" }, "Empty: from now. If later, it is back by then");
  const goods = select([["reload", "Load anew at a depot"], ["collect", "Collect from the vehicle"]]);
  const parts = {
    order: [field("Order", order, "Type a part of its id or name")],
    vehicle: [field("Vehicle", vehicle)],
    minutes: [field(outline.has_clock ? "Minutes late" : "Late by", minutes)],
    rest: [...from.elements, field("Goods aboard", goods)],
  };
  const needs = { out_of_service: ["vehicle", "rest"], late: ["vehicle", "minutes"], cancel: ["order"], failed: ["order"], pin: ["order", "vehicle"] };
  const first = field("What happened", kind);
  const line = fields(first);
  const outcome = hint();

  function update() {
    while (first.nextSibling) first.nextSibling.remove();
    line.append(...(needs[kind.value] ?? []).flatMap((name) => parts[name]).filter(Boolean));
    outcome.textContent = OUTCOMES[kind.value] ?? "";
    onChange();
  }

  function value() {
    const given = {
      order: { order: Object.hasOwn(outline.orders, order.value) ? order.value : order.value.trim() },
      vehicle: { vehicle: vehicle.value },
      minutes: { minutes: Number(minutes.value) },
      rest: { at: from.value() || undefined, goods: goods.value },
    };
    return kind.value && Object.assign({ kind: kind.value }, ...needs[kind.value].map((name) => given[name]));
  }
  return { element: h("div", {}, line, outcome), kind, value };
}

export function replanForm({ outline, address, cancel }) {
  const earlier = outline.locked_until ? ` The last replan was at ${outline.locked_until}.` : "";
  const now = timeFields(outline, { day: "Today is", time: "Time now" }, `What has happened by then stays. Empty: no vehicle has left yet.${earlier}`);
  const orders = h("datalist", { id: newId() }, Object.entries(outline.orders).map(([value, label]) => h("option", { value, label })));
  const events = [];
  const listed = h("div");
  const more = button("Add another event", () => addEvent().kind.focus());
  const upload = uploader("Or the orders as they are now (all the files again)", { required: false });
  const lock = select([["stops", "May be reordered"], ["trips", "Stay as they are"]]);
  const cost = h("input", { type: "number", min: 0, step: "any", value: outline.change_cost });
  const seconds = timeToPlan();

  function update() {
    more.hidden = events.some(({ kind }) => !kind.value);
    now.time.required = Boolean(outline.locked_until) || events.some(({ kind }) => ["late", "failed"].includes(kind.value));
  }

  function addEvent() {
    events.push(eventRow(outline, orders.id, update));
    listed.append(events.at(-1).element);
    update();
    return events.at(-1);
  }

  async function start() {
    const happened = events.map((event) => event.value()).filter(Boolean);
    if (happened.length === 0 && !upload.hasFiles()) throw new Error("Say what happened, or choose new files.");
    const values = { events: JSON.stringify(happened), lock_until: now.value(), lock: now.value() && lock.value, change_cost: cost.value, seconds: seconds.control.value };
    const made = await post(address("replan"), withFields(await upload.body(), values)).catch((error) => {
      throw new Error(error.message.replace(/^lock_until:/, "Time now:").replaceAll(/^event "\w+": (.)/gm, (_, first) => first.toUpperCase()));
    });
    location.hash = campaignLink(made.id);
  }

  addEvent();
  const children = [
    hint("This makes a new plan and shows the differences. The plan below is kept."),
    fields(...now.elements),
    h("fieldset", { className: "events" }, h("legend", {}, "What has changed"), listed, orders, row(more), upload.element),
    fields(
      field("Trips under way", lock, "Their goods stay on the vehicle either way"),
      field("Move an order only to save", cost, "The cost of giving an order to another driver or day. 0 gives the cheapest plan"),
      seconds.field,
    ),
  ];
  return form(heading("Replan", "h2"), children, "Start replanning", start, [cancel]);
}
