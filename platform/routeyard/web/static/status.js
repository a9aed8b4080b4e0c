// Where a campaign stands, in words, for the list and for its own view.
import { capitalised, confirmed, figure, h, hint, moment } from "./dom.js";
import { campaignPath, request } from "./api.js";

const STATE_NAMES = { incomplete: "Done, with required orders left out", cancelled: "Stopped" };
const KIND_NAMES = { horizon: "Plan", restarts: "Plan", sweep: "What-if study", tuning: "Tuning race" };

export const isActive = (campaign) => ["queued", "running", "waiting"].includes(campaign.state);
export const makesPlans = (campaign) => ["restarts", "horizon"].includes(campaign.kind);
export const hasResults = (campaign) => campaign.done > campaign.failed || campaign.best !== null || campaign.state === "done";

// Its elements are changed in place, so that none loses the focus.
export function statusBlock(title, { withHeadline }) {
  const state = h("span", { className: "state", role: withHeadline ? "none" : "status" });
  const about = h("span", { className: "hint" });
  const bar = h("progress", { "aria-label": "Progress" });
  const progress = hint();
  const outcome = h("p", { className: "outcome" });
  let longest = 0;

  function fill(campaign) {
    const key = campaign.state === "done" && !campaign.feasible ? "incomplete" : campaign.state;
    if (state.dataset.state !== key) state.textContent = STATE_NAMES[key] ?? capitalised(key);
    state.dataset.state = key;
    about.textContent = [KIND_NAMES[campaign.kind] ?? campaign.kind, moment(campaign.submitted), campaign.id].join(" · ");
    progress.textContent = campaign.state === "done" && !campaign.failed ? "" : progressText(campaign);
    outcome.textContent = [campaign.message, withHeadline && plainHeadline(campaign.headline)].filter(Boolean).join("\n");
    // A few long searches end together, so the time left tells more than their count.
    const left = campaign.seconds_left ?? 0;
    longest = Math.max(longest, left);
    bar.value = Math.max(campaign.done / Math.max(campaign.total, 1), left > 0 ? 1 - left / longest : 0);
    bar.hidden = !isActive(campaign);
  }
  return { element: h("div", {}, h("div", { className: "title" }, title, state, about), bar, progress, outcome), fill };
}

export async function deleted(campaign) {
  if (!(await confirmed(`Delete "${campaign.name}" with all its results? This cannot be undone.`, "Delete"))) return false;
  await request(campaignPath(campaign.id), { method: "DELETE" });
  return true;
}

// For one plan, the title has the name already, and the totals say more than the objective.
function plainHeadline(headline) {
  const parts = headline.split(/^.*: objective \[.*?\], /m);
  return parts.length === 2 ? capitalised(parts.join("")) : headline;
}

function progressText(campaign) {
  const { done, total, failed, best, missing, seconds_left: left } = campaign;
  return capitalised([
    total > 0 && !makesPlans(campaign) && `${figure(done)} of ${figure(total)} searches done`,
    failed > 0 && `${figure(failed)} searches failed`,
    best && `best objective so far ${best.map(figure).join(" / ")}`,
    missing > 0 && `${figure(missing)} required orders left out`,
    left > 0 && `about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`,
  ].filter(Boolean).join(" · "));
}
