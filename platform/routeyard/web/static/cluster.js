// The cluster's nodes and cores, and what runs on them.
import { campaignLink, get, poll } from "./api.js";
import { capitalised, figure, h, heading, hint, table } from "./dom.js";

export function clusterView({ signal }) {
  const content = h("div");
  let shown;
  poll(signal, async () => {
    const [health, running] = await Promise.all([get("platform"), get("campaigns?search=running&latest=100")]);
    const busy = running.filter((campaign) => campaign.state === "running");
    const key = JSON.stringify([health, busy.map(({ id, running: searches }) => [id, searches])]);
    if (key !== shown) content.replaceChildren(...describe(health, busy).filter(Boolean));
    shown = key;
    return 2000;
  });
  return [heading("Cluster"), content];
}

function describe({ nodes, cores, workers, schedulers, store_error: storeError }, busy) {
  const tile = (label, value, detail) => h("div", {}, h("dt", {}, label), h("dd", {}, figure(value)), h("dd", { className: "detail" }, detail));
  const warn = (text) => h("p", { className: "note warning" }, text);
  const searches = busy.reduce((sum, campaign) => sum + campaign.running, 0);
  const work = busy.map((one) => [h("a", { href: campaignLink(one.id) }, one.name), capitalised(one.kind), figure(one.running)]);
  return [
    storeError && warn(`The store takes no writes: ${storeError}.`),
    workers === 0 && warn("No worker is running, so new plans wait."),
    schedulers === 0 && warn("No scheduler is running, so schedules do not fire."),
    h("dl", { className: "headline" },
      tile("Nodes", nodes.length, "machines that search"),
      tile("Cores", cores, `${figure(Math.min(cores, searches))} in use`),
      tile("Workers", workers, "they run the campaigns"),
      tile("Schedulers", schedulers, "they fire the schedules")),
    h("section", {}, h("h2", {}, "Nodes"), nodes.length > 0 ? table(["Name", "Address", "Cores"], nodes.map((node) => [node.name, node.address, figure(node.cores)])) : hint("No node is known.")),
    h("section", {}, h("h2", {}, "Running now"), work.length > 0 ? table(["Name", "Kind", "Searches"], work) : hint("Nothing is running.")),
  ];
}
