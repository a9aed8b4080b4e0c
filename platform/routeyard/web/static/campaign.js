// One campaign's own view: its state, what can be done with it, and its results so far.
import { campaignLink, campaignPath, download, get, poll, post } from "./api.js";
import { action, button, failureNote, field, h, heading, hint, row, select } from "./dom.js";
import { replanForm } from "./replan.js";
import { resultsPanel } from "./results.js";
import { deleted, hasResults, isActive, makesPlans, statusBlock } from "./status.js";
import { whatIfForm } from "./what-if.js";

const LEAST_REDRAW_MS = 2000;

export function campaignView({ id, signal }) {
  const path = campaignPath(id);
  const title = heading("Loading…");
  const status = statusBlock(title, { withHeadline: false });
  const results = resultsPanel(path, signal);
  const failure = failureNote();
  const panel = h("div");
  const lineage = hint();
  const problem = select([], { onchange: () => open(null) });
  const problemField = Object.assign(field("Problem", problem), { hidden: true });
  const ofProblem = () => (problemField.hidden ? "" : `?${new URLSearchParams({ problem: problem.value })}`);
  let campaign;
  let drawn;
  let redrawAt = 0;
  let isDescribed = false;

  const save = (text, file, name) => action(text, failure, () => download(`${path}/${file()}`, `${campaign.name} ${name}`));
  const change = (text, verb) => action(text, failure, () => post(`${path}/${verb}`).then(lookAgain));
  const opener = (text, makeForm, className) => {
    const control = action(text, failure, async () => {
      if (control.ariaExpanded === "true") return open(null);
      const outline = await get(`${path}/outline${ofProblem()}`);
      const cancel = button("Close", () => (open(null), control.focus()));
      open(control, makeForm({ outline, address: (verb) => `${path}/${verb}${ofProblem()}`, cancel }));
    }, className);
    control.ariaExpanded = "false";
    return control;
  };
  const controls = {
    stop: change("Stop and keep the best so far", "cancel"),
    resume: change("Resume", "resume"),
    replan: opener("Replan…", replanForm, "main"),
    whatIf: opener("What if…", whatIfForm),
    sheets: save("Driver sheets", () => `sheets${ofProblem()}`, "driver sheets.xlsx"),
    report: save("Report", () => "results/report.html", "report.html"),
    files: save("All files", () => "results", "results.zip"),
    remove: action("Delete", failure, async () => (await deleted(campaign)) && (location.hash = "#/")),
  };
  const actions = Object.assign(row(problemField, ...Object.values(controls)), { hidden: true });

  function open(control, form) {
    for (const one of [controls.replan, controls.whatIf]) one.ariaExpanded = String(one === control);
    panel.replaceChildren(...(form ? [form] : []));
    form?.querySelector("h2").focus();
  }

  function offer() {
    const [active, found] = [isActive(campaign), hasResults(campaign)];
    const planned = found && makesPlans(campaign);
    const offered = {
      stop: active,
      resume: !active && (campaign.state !== "done" || campaign.failed > 0),
      replan: planned && !active,
      whatIf: planned && !active,
      sheets: planned,
      report: found || campaign.failed > 0,
      files: found,
      remove: true,
    };
    for (const [name, control] of Object.entries(controls)) {
      if (!offered[name] && control === document.activeElement) title.focus();
      control.hidden = !offered[name];
    }
    actions.hidden = false;
  }

  async function describe() {
    const { problems = [] } = await get(`${path}/results/summary.json`);
    problem.replaceChildren(...problems.map((one) => h("option", {}, one.problem)));
    problemField.hidden = problems.length < 2;
    isDescribed = true;
    if (problems.length !== 1 || !problems[0].replaces) return;
    lineage.replaceChildren("This is a replan of ", h("a", { href: campaignLink(problems[0].replaces) }, "an earlier plan"), ".");
  }

  // Drawing takes at most a quarter of the time, however large the plan.
  async function redraw() {
    const active = isActive(campaign);
    const key = JSON.stringify([campaign.state, campaign.done, campaign.best]);
    if (key === drawn || (active && Date.now() < redrawAt) || !(hasResults(campaign) || campaign.failed > 0)) return;
    const began = Date.now();
    await Promise.all([results.update(active), makesPlans(campaign) && !isDescribed && describe()]);
    drawn = key;
    redrawAt = Date.now() + Math.max(LEAST_REDRAW_MS, 3 * (Date.now() - began));
  }

  const lookAgain = poll(signal, async () => {
    try {
      campaign = await get(path);
    } catch (error) {
      if (error.status !== 404) throw error;
      title.textContent = "There is no such plan";
      status.element.replaceChildren(title, hint("It may have been deleted. ", h("a", { href: "#/" }, "See all plans")));
      for (const part of [actions, panel, lineage, results.element]) part.remove();
      return 0;
    }
    if (signal.aborted) return 0;
    title.textContent = campaign.name;
    document.title = `${campaign.name} · Routeyard`;
    status.fill(campaign);
    offer();
    await redraw();
    return isActive(campaign) ? 500 : 10_000;
  });
  return [h("div", { className: "card" }, status.element, lineage, actions, failure), panel, results.element];
}
