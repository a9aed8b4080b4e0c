// The first view: a form for a new plan, and the list of campaigns.
import { campaignLink, download, poll, post, request, withFields } from "./api.js";
import { action, button, failureNote, figure, form, h, heading, hint, row, say } from "./dom.js";
import { deleted, isActive, statusBlock } from "./status.js";
import { timeToPlan, uploader } from "./upload.js";

const PAGE = 10;

export function listView({ query, signal }) {
  return [newPlanForm(), ...campaignList(query, signal)];
}

function newPlanForm() {
  const upload = uploader("Files");
  const seconds = timeToPlan();
  const failure = failureNote();
  const starter = action("starter workbook", failure, () => download("template.xlsx", "starter workbook.xlsx"), "link");
  const intro = hint("Choose a list of orders, a workbook, a set of CSV tables or a problem file. New here? Fill in the ", starter, ".");
  async function start() {
    const body = withFields(await upload.body(), { seconds: seconds.control.value });
    location.hash = campaignLink((await post("campaigns", body)).id);
  }
  return form(heading("Plan deliveries"), [intro, failure, upload.element], "Start planning", start, [seconds.field]);
}

function campaignList(query, signal) {
  let page = Math.max(1, Math.floor(Number(query.get("page"))) || 1);
  const cards = new Map();
  const list = h("div");
  const title = heading("Plans and studies", "h2");
  const search = h("input", { type: "search", maxLength: 200, value: query.get("search") ?? "", placeholder: "Name, state or date", oninput: () => turnTo(1) });
  const empty = hint();
  const position = h("span", { className: "hint", role: "status" });
  const newer = button("Newer", () => turnTo(page - 1));
  const older = button("Older", () => turnTo(page + 1));
  const pager = h("div", { className: "row", hidden: true }, newer, position, older);
  const failure = failureNote();

  function turnTo(wanted) {
    page = wanted;
    history.replaceState(null, "", `#/?${new URLSearchParams({ search: search.value, page })}`);
    lookAgain();
  }

  function card(campaign) {
    const status = statusBlock(h("h3", {}, h("a", { href: campaignLink(campaign.id) }, campaign.name)), { withHeadline: true });
    const remove = action("Delete", failure, async () => {
      if (!(await deleted(campaign))) return;
      await lookAgain();
      title.focus();
    });
    remove.ariaLabel = `Delete ${campaign.name}`;
    return { element: h("article", { className: "card" }, status.element, remove), fill: status.fill };
  }

  function show(campaigns) {
    for (const [id, { element }] of cards) {
      if (campaigns.some((campaign) => campaign.id === id)) continue;
      element.remove();
      cards.delete(id);
    }
    campaigns.forEach((campaign, index) => {
      if (!cards.has(campaign.id)) {
        cards.set(campaign.id, card(campaign));
        list.insertBefore(cards.get(campaign.id).element, list.children[index] ?? null);
      }
      cards.get(campaign.id).fill(campaign);
    });
  }

  const lookAgain = poll(signal, async () => {
    const skip = Math.min(1e9, (page - 1) * PAGE);
    const response = await request(`campaigns?${new URLSearchParams({ latest: PAGE, skip, search: search.value })}`);
    const campaigns = (await response.json()).reverse();
    const total = Number(response.headers.get("X-Total-Count"));
    if (campaigns.length === 0 && page > 1 && !signal.aborted) turnTo(Math.max(1, Math.ceil(total / PAGE)));
    show(campaigns);
    say(empty, total > 0 ? "" : search.value.trim() ? "Nothing matches that search." : "Nothing yet.");
    say(position, `${figure(skip + 1)} to ${figure(skip + campaigns.length)} of ${figure(total)}`);
    pager.hidden = total <= PAGE;
    newer.disabled = page === 1;
    older.disabled = skip + PAGE >= total;
    return campaigns.some(isActive) ? 700 : 5000;
  });
  const top = row(title, h("label", {}, "Search", search));
  top.classList.add("spread");
  return [top, failure, empty, list, pager];
}
