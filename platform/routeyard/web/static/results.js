// Shows a campaign's report inside the page, drawn by the report's own script.
import { request } from "./api.js";
import { h } from "./dom.js";

const CONTROLS = "select, input, details, [tabindex]";
const LARGE = 500_000;
let scripts;

function loadScripts() {
  scripts ??= new Promise((onload, fail) => {
    const onerror = () => {
      scripts = null;
      fail(new Error("The charts could not be loaded. Is Routeyard running?"));
    };
    document.head.append(h("script", { src: document.querySelector("#charts").href, onload, onerror }));
  });
  return scripts;
}

// A planner needs what is left out before the map, and the search's statistics seldom.
function arrange(element) {
  const sections = [...element.querySelectorAll(":scope > section")];
  const titled = (title) => sections.find((section) => section.querySelector("h2").textContent === title);
  const [unserved, totals, failed] = ["Unserved orders", "Objective and totals", "Failed searches"].map(titled);
  if (unserved) element.querySelector(":scope > .filtered")?.before(unserved);
  if (!totals) return;
  const technical = sections.slice(sections.indexOf(totals) + 1).filter((section) => section !== failed);
  totals.after(h("details", { ontoggle: () => refresh() }, h("summary", {}, "How this plan was found"), technical));
}

export function resultsPanel(path, signal) {
  const element = h("div", { className: "report" });
  const free = () => element.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  let shown;
  loadScripts().catch(() => {}); // Now, since they take longest. `update` tries again, and reports a failure.
  // The report's script passes over hidden charts. A large plan's take seconds, so each waits for its turn on screen.
  const nearby = new IntersectionObserver((entries) => {
    const arrived = entries.filter((entry) => entry.isIntersecting).map((entry) => entry.target);
    for (const holder of arrived) {
      nearby.unobserve(holder);
      holder.firstChild.hidden = false;
      holder.style.minHeight = "";
    }
    if (arrived.length > 0) refresh();
  }, { rootMargin: "100px" });
  signal.addEventListener("abort", () => {
    nearby.disconnect();
    free();
  });

  function postponeCharts() {
    nearby.disconnect();
    for (const chart of [...element.querySelectorAll(".chart")].slice(1)) {
      const holder = h("div");
      holder.style.minHeight = chart.querySelector(".plot").style.height;
      chart.replaceWith(holder);
      holder.append(Object.assign(chart, { hidden: true }));
      nearby.observe(holder);
    }
  }

  // What the user chose, opened or focused stays so.
  function swap(markup) {
    const before = [...element.querySelectorAll(CONTROLS)];
    const focused = before.indexOf(document.activeElement);
    element.style.minHeight = `${element.offsetHeight}px`;
    free();
    element.innerHTML = markup; // The server's template has escaped every text.
    arrange(element);
    if (element.classList.toggle("large", markup.length > LARGE)) postponeCharts();
    const controls = [...element.querySelectorAll(CONTROLS)];
    for (const old of before.filter((one) => one.matches("select, input"))) {
      const twin = controls.find((one) => one.tagName === old.tagName && one.name === old.name);
      if (twin?.options) twin.selectedIndex = Math.max(0, [...twin.options].findIndex(({ text }) => text === old.selectedOptions[0]?.text));
      else if (twin) twin.value = old.value;
    }
    const opened = before.filter((one) => one.open).map((one) => one.firstChild.textContent);
    for (const details of element.querySelectorAll("details")) details.open = opened.includes(details.firstChild.textContent);
    controls[focused]?.focus({ preventScroll: true });
    for (const choice of element.querySelectorAll(".choice > label select")) choice.dispatchEvent(new Event("change", { bubbles: true }));
    refresh();
    setTimeout(() => (element.style.minHeight = ""), 1000);
  }

  async function update(isRunning) {
    const [markup] = await Promise.all([request(`${path}/view`).then((response) => response.text()), loadScripts()]);
    if (signal.aborted || markup === shown) return;
    swap((shown = markup));
    const first = element.querySelector(":scope > p.note.warning");
    if (isRunning && first) Object.assign(first, { className: "note", textContent: "Still searching. These are the results so far." });
  }
  return { element, update };
}
