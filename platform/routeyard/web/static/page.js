// The planner's page. Whatever comes from a user is set as text, never as markup.
"use strict";

const ACTIVE = ["queued", "running", "waiting"];
const PLANNING_KINDS = ["restarts", "horizon"];
const STATE_NAMES = { incomplete: "Done, with required orders left out" };
const MOST_SHOWN = 50;

const $ = (selector, within = document) => within.querySelector(selector);
const cards = new Map();
let token = sessionStorage.getItem("token");
let nextLook;

function say(element, text) {
  element.textContent = text ?? "";
  element.hidden = !text;
}

async function request(path, options = {}) {
  const headers = { Authorization: `Bearer ${token}`, ...options.headers };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("Routeyard cannot be reached. Is it running?");
  });
  if (response.ok) return response;
  if (response.status === 401) {
    useToken(null);
    throw new Error("That token is wrong.");
  }
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.detail ?? `The server answered ${response.status}.`);
}

function useToken(given) {
  token = given;
  if (token) sessionStorage.setItem("token", token);
  else sessionStorage.removeItem("token");
  $("#sign-in").hidden = Boolean(token);
  $("main").hidden = $("#sign-out").hidden = !token;
  show([]);
  look();
}

async function look() {
  clearTimeout(nextLook);
  if (!token) return;
  let busy = true;
  try {
    const campaigns = await (await request(`campaigns?latest=${MOST_SHOWN}`)).json();
    if (token) show(campaigns);
    say($("#trouble"), "");
    busy = campaigns.some((campaign) => ACTIVE.includes(campaign.state));
  } catch (error) {
    say($("#trouble"), error.message);
  }
  clearTimeout(nextLook);
  nextLook = setTimeout(look, busy ? 700 : 5000);
}

// Cards are changed in place, so that a button keeps its focus.
function show(campaigns) {
  const ids = new Set(campaigns.map((campaign) => campaign.id));
  for (const [id, card] of cards) {
    if (ids.has(id)) continue;
    card.remove();
    cards.delete(id);
  }
  for (const campaign of campaigns) {
    if (!cards.has(campaign.id)) {
      cards.set(campaign.id, $("#campaign").content.firstElementChild.cloneNode(true));
      $("#campaigns").prepend(cards.get(campaign.id));
    }
    fill(cards.get(campaign.id), campaign);
  }
  $("#none").hidden = campaigns.length > 0;
}

function fill(card, campaign) {
  const active = ACTIVE.includes(campaign.state);
  const state = campaign.state === "done" && !campaign.feasible ? "incomplete" : campaign.state;
  Object.assign(card.dataset, { id: campaign.id, name: campaign.name, state });
  const submitted = new Date(campaign.submitted).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  $("h3", card).textContent = campaign.name;
  $(".state", card).textContent = STATE_NAMES[state] ?? state[0].toUpperCase() + state.slice(1);
  $(".when", card).textContent = `${submitted} · ${campaign.id}`;
  $(".progress", card).textContent = campaign.state === "done" && !campaign.failed ? "" : progressText(campaign);
  $(".outcome", card).textContent = [campaign.message, plainHeadline(campaign.headline)].filter(Boolean).join("\n");

  const bar = $("progress", card);
  bar.hidden = !active;
  // A few long searches end together, so the time left tells more than their count.
  const left = campaign.seconds_left ?? 0;
  card.dataset.longest = Math.max(card.dataset.longest ?? 0, left);
  bar.value = Math.max(campaign.done / Math.max(campaign.total, 1), left > 0 ? 1 - left / card.dataset.longest : 0);
  const found = campaign.done > campaign.failed || campaign.best !== null;
  const offered = {
    report: found || campaign.failed > 0,
    sheets: found && PLANNING_KINDS.includes(campaign.kind),
    results: found,
    cancel: active,
    resume: !active && (campaign.state !== "done" || campaign.failed > 0),
  };
  for (const button of card.querySelectorAll("[data-action]")) button.hidden = !offered[button.dataset.action];
}

// For one plan, the card has the name already, and the totals say more than the objective.
function plainHeadline(headline) {
  const parts = headline.split(/^.*: objective \[.*?\], /m);
  return parts.length === 2 ? parts.join("").replace(/^./, (first) => first.toUpperCase()) : headline;
}

function progressText({ done, total, failed, best, missing, seconds_left: left }) {
  const figure = (value) => value.toLocaleString([], { maximumFractionDigits: 2 });
  return [
    total > 0 && `${figure(done)} of ${figure(total)} searches done`,
    failed > 0 && `${figure(failed)} failed`,
    best && `best objective so far ${best.map(figure).join(" / ")}`,
    missing > 0 && `${figure(missing)} required orders left out`,
    left !== null && `about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`,
  ].filter(Boolean).join(" · ");
}

// A plain link cannot carry the token, so a file is fetched first.
async function localCopy(path) {
  return URL.createObjectURL(await (await request(path)).blob());
}

async function download(path, name) {
  const link = document.createElement("a");
  link.href = await localCopy(path);
  link.download = name.replace(/[^\p{L}\p{N} ._-]|^\.+/gu, "_");
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function openReport(path) {
  const tab = window.open(""); // At once: after a wait it would count as a pop-up.
  if (!tab) return download(path, "report.html");
  tab.document.body.textContent = "Making the report…";
  try {
    tab.location = await localCopy(path);
  } catch (error) {
    tab.close();
    throw error;
  }
}

async function attempt(button, failure, work) {
  button.disabled = true;
  say(failure, "");
  await work().catch((error) => say(failure, error.message));
  button.disabled = false;
}

$("#campaigns").addEventListener("click", ({ target }) => {
  if (!target.dataset.action) return;
  const card = target.closest("article");
  const path = `campaigns/${encodeURIComponent(card.dataset.id)}`;
  const actions = {
    report: () => openReport(`${path}/results/report.html`),
    sheets: () => download(`${path}/sheets`, `${card.dataset.name} driver sheets.xlsx`),
    results: () => download(`${path}/results`, `${card.dataset.name} results.zip`),
    cancel: () => request(`${path}/cancel`, { method: "POST" }).then(look),
    resume: () => request(`${path}/resume`, { method: "POST" }).then(look),
  };
  attempt(target, $(".failure", card), actions[target.dataset.action]);
});

async function upload() {
  const body = new FormData();
  for (const file of $("#files").files) {
    // A browser cannot read a chosen file once it has been saved again.
    const content = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed since you chose it. Choose it again.`);
    });
    body.append("files", new Blob([content]), file.name);
  }
  if ($("#seconds").value) body.append("seconds", $("#seconds").value);
  const { notes } = await (await request("campaigns", { method: "POST", body })).json();
  const items = notes.map((text) => Object.assign(document.createElement("li"), { textContent: text }));
  $("#notes ul").replaceChildren(...items);
  $("#notes").hidden = items.length === 0;
  $("#files").value = "";
  await look();
}

$("#upload").addEventListener("submit", (event) => {
  event.preventDefault();
  $("#notes").hidden = true;
  attempt($("#start"), $("#refusal"), upload);
});
$("#template").addEventListener("click", ({ target }) => {
  attempt(target, $("#refusal"), () => download("template.xlsx", "starter workbook.xlsx"));
});
$("#sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  // A header can hold ASCII alone, and so can a token.
  useToken($("#token").value.trim().replace(/[^ -~]/g, "?"));
  $("#token").value = "";
});
$("#sign-out").addEventListener("click", () => useToken(null));
useToken(token);
