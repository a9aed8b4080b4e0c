// Takes files, shows how they are understood, and gathers the settings that correct that.
import { post, request, sendJson } from "./api.js";
import { button, capitalised, counted, field, fields, h, hint, row, say, select, table } from "./dom.js";

const MEANINGS = {
  id: "Id or name", lat: "Latitude", lon: "Longitude", point: "Latitude and longitude", x: "X on a plane", y: "Y on a plane",
  demand: "Demand (load)", pickup: "Pickup (load)", windows: "Time window", window_start: "Window opens", window_end: "Window closes",
  days: "Day or date", service_time: "Time at the stop", release: "Ready for loading", weight: "Penalty if left out",
  prize: "Reward if served", vehicles: "Vehicles allowed", count: "Number of vehicles", distance_cost: "Cost per distance",
  info: "Text for the sheets", ignore: "Leave out",
};
const DEPOT = [["depot", "Depot position", "Latitude and longitude, such as 52.09, 5.12, or the id of its row"]];
const FLEET = [
  ["vehicles", "Number of vehicles", "Empty: as many as needed"],
  ["capacity", "Capacity of each", "In the orders' unit. Empty: no limit"],
  ["shift", "Working hours", "Such as 08:00-17:00"],
  ["speed", "Speed in km/h", "Empty: 30"],
];
const STOP = [["service_time", "Minutes at each stop", "Empty: none"]];

const meaningName = (meaning) => MEANINGS[meaning] ?? capitalised(meaning.replaceAll("_", " "));
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

function merged(settings, changes) {
  const entries = Object.entries(changes).map(([name, value]) => [name, isObject(value) ? merged(isObject(settings[name]) ? settings[name] : {}, value) : value]);
  return Object.fromEntries([...Object.entries(settings), ...entries].filter(([, value]) => value !== ""));
}

export function timeToPlan() {
  const control = select([["", "Automatic"], [3, "3 seconds"], [10, "10 seconds"], [60, "1 minute"], [300, "5 minutes"], [1800, "30 minutes"]]);
  return { control, field: field("Time to plan", control) };
}

export function uploader(label, { required = true } = {}) {
  const input = h("input", { type: "file", multiple: true, required, onchange: () => begin() });
  const recalled = h("p", { className: "note", hidden: true }, "These columns are known from an earlier file, so your choices from then are filled in. ", button("Forget them", forget, "link"));
  const columns = h("div");
  const doubts = h("div");
  const notes = h("div");
  const verdict = h("p", { role: "status" });
  const controls = new Map();
  const [depot, fleet, stop] = [["Depot", DEPOT, "The files have no table of depots."], ["Fleet", FLEET, "The files have no table of vehicles."], ["Stops", STOP, "No column gives the time at a stop."]].map(standIns);
  let files = [];
  let settings = null;
  let headers = null;
  let latest = Promise.resolve(null);

  function standIns([title, listed, why]) {
    const made = listed.map(([name, text, help]) => {
      controls.set(name, h("input", { autocomplete: "off", onchange: ({ target }) => choose({ [name]: target.value.trim() }) }));
      return field(text, controls.get(name), help);
    });
    return h("fieldset", { hidden: true }, h("legend", {}, title), hint(why), fields(...made));
  }

  function body() {
    const data = new FormData();
    for (const file of files) data.append("files", file.content, file.name);
    if (settings) data.append("settings", JSON.stringify(settings));
    return data;
  }

  // Copied at once, since a browser cannot read a chosen file after it has been saved again.
  async function copies() {
    return Promise.all([...input.files].map(async (file) => ({ name: file.name, content: new Blob([await file.arrayBuffer()]) })));
  }

  function begin() {
    settings = headers = null;
    show(null);
    look(async () => (files = await copies()));
  }

  function choose(changes) {
    settings = merged(settings ?? {}, changes);
    look();
  }

  async function forget() {
    await request(`choices/${headers}`, { method: "DELETE" }).catch(() => {});
    begin();
    input.focus();
  }

  // Only the answer to the last request is shown.
  function look(prepare = async () => {}) {
    const mine = prepare().then(() => (files.length > 0 ? post("previews", body()) : null));
    latest = mine;
    if (input.files.length > 0 && !settings) conclude("", "Reading the files…");
    mine.then((preview) => mine === latest && show(preview), (error) => mine === latest && conclude("bad", error.message));
  }

  function conclude(tone, text) {
    verdict.className = `note ${tone}`;
    say(verdict, text);
  }

  function show(preview) {
    if (preview && !settings) {
      ({ settings, headers } = preview);
      recalled.hidden = !preview.remembered;
    }
    if (!preview) recalled.hidden = true;
    const { tables = [], lacks = [], faults = [], notes: said = [], counts = {} } = preview ?? {};
    const focused = document.activeElement.ariaLabel;
    const placed = new Set();
    columns.replaceChildren(...tables.flatMap((one) => columnTable(one, faults, placed)));
    [...columns.querySelectorAll("select")].find((control) => control.ariaLabel === focused)?.focus();
    depot.hidden = !lacks.includes("depots");
    fleet.hidden = !lacks.includes("vehicles");
    const timed = tables.some((one) => one.columns.some((column) => column.meaning === "service_time"));
    stop.hidden = (fleet.hidden || timed) && !settings?.service_time;
    for (const [name, control] of controls) if (control !== document.activeElement) control.value = settings?.[name] ?? "";
    doubts.replaceChildren(...faults.filter((fault) => !placed.has(fault)).map(doubt));
    const warnings = said.filter((note) => note.startsWith("Warning: "));
    const plain = said.filter((note) => !warnings.includes(note)).map((note) => h("li", {}, capitalised(note)));
    notes.replaceChildren(
      ...warnings.map((note) => h("p", { className: "note warning" }, note)),
      ...(plain.length > 0 ? [h("details", {}, h("summary", {}, "What else was assumed"), h("ul", {}, plain))] : []),
    );
    const sizes = Object.entries(counts).map(([kind, count]) => `${kind === "vehicles" && !fleet.hidden && !settings.vehicles ? "up to " : ""}${counted(count, kind.slice(0, -1))}`);
    if (faults.length > 0) conclude("warning", `Not ready yet: ${counted(faults.length, "thing")} to settle, marked in red.`);
    else conclude("good", preview && `Ready to plan${sizes.length > 0 ? `: ${sizes.join(", ")}` : ""}.`);
  }

  function columnTable({ kind, source, rows, columns: listed, fields: known }, faults, placed) {
    const lines = listed.map(({ header, meaning, cells }) => {
      const own = faults.filter((fault) => fault.choices.some((choice) => Object.hasOwn(choice.settings.columns?.[kind] ?? {}, header)));
      const options = [...new Set([meaning, ...known])].map((name) => [name, meaningName(name)]).sort((a, b) => a[1].localeCompare(b[1]));
      const isOpen = own.length > 0 && meaning === "info";
      const control = select(isOpen ? [["", "Choose what it means…"], ...options] : options, {
        value: isOpen ? "" : meaning,
        ariaLabel: `${header} in ${source} is read as`,
        onchange: () => choose({ columns: { [kind]: { [header]: control.value } } }),
      });
      const causes = own.filter((fault) => !placed.has(fault)).map((fault) => h("p", { className: "cause" }, fault.place.includes(header) ? `This column ${fault.cause}` : capitalised(fault.cause)));
      own.forEach((fault) => placed.add(fault));
      const className = own.length > 0 ? "faulty" : ["info", "ignore"].includes(meaning) ? "unplanned" : "";
      return h("tr", { className }, h("th", { scope: "row" }, header), h("td", {}, cells.map((cell) => cell || "–").join(" | ")), h("td", {}, control, causes));
    });
    return [h("h3", {}, `${source}: ${counted(rows, "row")} of ${kind}`), table(["Your column", "Its first rows", "Read as"], lines)];
  }

  function doubt({ place, cause, choices }) {
    const isDepot = place === "the depot" && cause.startsWith("is missing");
    const text = isDepot ? "Where is the depot? Fill in its position above." : `${place.replace(/^--/, "").replace(/^the /, "The ")}: ${cause}`;
    const ways = choices.map((choice) => {
      const label = isDepot ? `Use ${choice.reading.split(":")[0]}` : capitalised(choice.reading);
      return button(label, () => {
        choose(choice.settings);
        input.focus({ preventScroll: true });
      });
    });
    return h("div", { className: "note bad" }, text, ways.length > 0 && row(...ways));
  }

  return {
    element: h("div", {}, row(h("label", { className: "wide" }, label, input)), recalled, columns, depot, fleet, stop, doubts, notes, verdict),
    hasFiles: () => input.files.length > 0,
    // The form to submit. The choices are kept for the next files with these headers.
    async body() {
      const preview = await latest;
      if (preview?.faults.length > 0) throw new Error("The files cannot be planned yet. Settle what is marked in red.");
      if (headers && Object.keys(settings).length > 0) await sendJson("PUT", `choices/${headers}`, settings);
      return body();
    },
  };
}
