// Signs in, and shows the view that the address names.
import { session, trouble } from "./api.js";
import { campaignView } from "./campaign.js";
import { clusterView } from "./cluster.js";
import { listView } from "./list.js";
import { schedulesView } from "./schedules.js";

const $ = (selector) => document.querySelector(selector);
const VIEWS = { campaigns: campaignView, schedules: schedulesView, cluster: clusterView };
let leaving = new AbortController();

function show() {
  leaving.abort();
  leaving = new AbortController();
  trouble("");
  $("#sign-in").hidden = Boolean(session.token);
  $("nav").hidden = $("#sign-out").hidden = !session.token;
  if (!session.token) return $("#view").replaceChildren();
  const [path, query] = location.hash.slice(2).split("?");
  const [section, id = ""] = path.split("/");
  const view = (Object.hasOwn(VIEWS, section) && VIEWS[section]) || listView;
  const current = view === listView || view === campaignView ? "#/" : `#/${section}`;
  for (const link of $("nav").children) link.ariaCurrent = link.getAttribute("href") === current ? "page" : null;
  document.title = "Routeyard";
  $("#view").replaceChildren(...view({ id, query: new URLSearchParams(query), signal: leaving.signal }));
  $("#view h1").focus({ preventScroll: true });
  scrollTo(0, 0);
}

$("#sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  // A header can hold ASCII alone, and so can a token.
  session.use($("#token").value.trim().replace(/[^ -~]/g, "?"));
  $("#token").value = "";
});
$("#sign-out").addEventListener("click", () => session.use(null));
// The reports' script takes every change that reaches the document for one of its filters.
$("main").addEventListener("change", (event) => event.target.closest(".report") || event.stopPropagation());
addEventListener("hashchange", show);
session.onChange = show;
show();
