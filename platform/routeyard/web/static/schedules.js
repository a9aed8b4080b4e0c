// The schedules, and a form for a new one.
import { campaignLink, get, poll, post, request, withFields } from "./api.js";
import { action, capitalised, confirmed, failureNote, field, fields, form, h, heading, hint, moment, row, table } from "./dom.js";
import { timeToPlan, uploader } from "./upload.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const MOST_FIRINGS = 20;

const pathOf = (schedule) => `schedules/${encodeURIComponent(schedule.name)}`;

function inWords(cron) {
  const [, minute, hour, days] = cron.match(/^(\d\d?) (\d\d?) \* \* (\*|[a-z,]+)$/) ?? [];
  if (!days) return `By the cron line "${cron}"`;
  return `${days === "*" ? "Every day" : days.split(",").map(capitalised).join(", ")} at ${hour.padStart(2, "0")}:${minute.padStart(2, "0")}`;
}

export function schedulesView({ signal }) {
  const title = heading("Schedules");
  const list = h("div");
  const failure = failureNote();
  let shown;

  function card(schedule) {
    const runs = h("div");
    async function listRuns() {
      const firings = (await get(`${pathOf(schedule)}/firings`)).slice(-MOST_FIRINGS).reverse();
      const when = (firing) => (firing.campaign && firing.kept ? h("a", { href: campaignLink(firing.campaign) }, moment(firing.time)) : moment(firing.time));
      const rows = firings.map((firing) => [when(firing), capitalised(firing.state), firing.message || firing.headline]);
      runs.replaceChildren(rows.length > 0 ? table(["Due", "State", "Outcome"], rows) : hint("It has not run yet."));
    }
    const remove = action("Remove", failure, async () => {
      if (!(await confirmed(`Remove the schedule "${schedule.name}"? Its plans so far are kept.`, "Remove"))) return;
      await request(pathOf(schedule), { method: "DELETE" });
      await lookAgain();
      title.focus();
    });
    remove.ariaLabel = `Remove ${schedule.name}`;
    const about = h(
      "div", {},
      h("div", { className: "title" }, h("h3", {}, schedule.name)),
      h("p", { className: "outcome" }, `${inWords(schedule.cron)} (${schedule.timezone}).`, schedule.next_firing && ` Next: ${moment(schedule.next_firing)}, your time.`),
      hint(schedule.path ? `Reads ${schedule.path} each time.` : "Plans the same uploaded files each time."),
      schedule.message && h("p", { className: "note warning" }, schedule.message),
      h("details", { ontoggle: () => listRuns().catch((error) => runs.replaceChildren(hint(error.message))) }, h("summary", {}, "Runs so far"), runs),
    );
    return h("article", { className: "card" }, about, remove);
  }

  const lookAgain = poll(signal, async () => {
    const schedules = await get("schedules");
    if (JSON.stringify(schedules) !== shown) list.replaceChildren(...(schedules.length > 0 ? schedules.map(card) : [hint("There is no schedule yet.")]));
    shown = JSON.stringify(schedules);
    return 5000;
  });

  function newForm() {
    const upload = uploader("Files");
    const name = h("input", { required: true, autocomplete: "off" });
    const time = h("input", { type: "time", value: "18:00", required: true });
    const zone = h("input", { value: Intl.DateTimeFormat().resolvedOptions().timeZone, required: true });
    const ticks = DAYS.map((_, index) => h("input", { type: "checkbox", checked: index < 5 }));
    const seconds = timeToPlan();
    async function add() {
      const days = DAYS.filter((_, index) => ticks[index].checked);
      if (days.length === 0) throw new Error("Tick at least one day.");
      const [hour, minute] = time.value.split(":").map(Number);
      const cron = `${minute} ${hour} * * ${days.length === DAYS.length ? "*" : days.join()}`;
      await post("schedules", withFields(await upload.body(), { name: name.value.trim(), cron, timezone: zone.value.trim(), seconds: seconds.control.value }));
      made.replaceWith(newForm());
      await lookAgain();
      title.focus();
    }
    const children = [
      hint("It plans the files that you upload here, each time. For files that change from day to day, use ", h("code", {}, "routeyard schedule add"), " on the server, which reads them afresh."),
      fields(field("Name", name), field("At", time), field("Time zone", zone)),
      h("fieldset", {}, h("legend", {}, "Days"), row(...DAYS.map((day, index) => h("label", { className: "tick" }, ticks[index], capitalised(day))))),
      upload.element,
    ];
    const made = form(heading("Add a schedule", "h2"), children, "Add the schedule", add, [seconds.field]);
    return made;
  }
  return [title, failure, list, newForm()];
}
