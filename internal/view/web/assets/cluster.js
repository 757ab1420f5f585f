// The view of the cluster.
import { call, poll } from "./api.js";
import { h, patch } from "./dom.js";
import { badge, card, empty, figures, meter, notice, table } from "./parts.js";
import { brief, bytes, counted, number } from "./text.js";

const load = (used, all, format) => [meter(used / all), `${format(used)} of ${format(all)}`];
const memory = { title: "Memory", class: "load", cell: (member) => load(member.memory_used_bytes, member.memory_bytes, bytes) };
const byID = (member) => ({ key: member.id });

function coordinatorsCard(coordinators) {
  return card("Coordinators", null, table("Coordinators", [
    { title: "Address", class: "strong", cell: (member) => h("span", { title: member.id }, member.address) },
    { title: "Health", cell: (member) => badge(member.health) },
    { title: "Role", cell: (member) => (member.leader ? badge("leader") : member.voter ? "Voter" : "Non-voter") },
    { title: "Slots", class: "load", cell: (member) => load(member.running, member.slots, number) },
    memory,
    { title: "Free disk", numeric: true, cell: (member) => member.health !== "down" && bytes(member.disk_free_bytes) },
  ], coordinators, byID));
}

function workersCard(workers) {
  if (workers.length === 0) {
    const help = ["Coordinators solve on their own. For large dense problems, add workers with ", h("code", null, "gainflow worker"), "."];
    return card("Workers", null, empty("No workers", help));
  }
  return card("Workers", null, table("Workers", [
    { title: "Worker", class: "strong", cell: (worker) => worker.id },
    { title: "Host", optional: true, cell: (worker) => worker.host },
    { title: "Work", cell: (worker) => (worker.jobs ? badge("running", counted(worker.jobs, "job")) : badge("idle")) },
    memory,
    { title: "Threads", numeric: true, cell: (worker) => worker.threads },
    { title: "Arcs held", numeric: true, cell: (worker) => brief(worker.arcs) },
    { title: "Arcs a second", numeric: true, cell: (worker) => worker.arcs_per_second > 0 && brief(worker.arcs_per_second) },
  ], workers, byID));
}

function clusterView({ leader, coordinators, workers, jobs }) {
  const count = (test) => coordinators.filter(test).length;
  const voters = count((member) => member.voter);
  const spare = count((member) => member.voter && member.health !== "down") - (Math.floor(voters / 2) + 1);
  const margin = spare > 0 ? `survives the loss of ${spare}` : spare === 0 ? "cannot lose a voter" : "no majority";
  const threads = workers.reduce((sum, worker) => sum + worker.threads, 0);
  return [
    !leader && notice("bad", "There is no leader", "An election takes a few seconds. Without a majority of the voters, no job is taken or started."),
    figures(
      ["Leader", leader || "none", counted(voters, "voter")],
      ["Coordinators", `${count((member) => member.health !== "down")} of ${coordinators.length} up`, margin],
      ["Workers", number(workers.length), counted(threads, "thread")],
      ["Jobs", h("a", { href: "#/jobs?state=running" }, `${number(jobs.running)} running`), `${number(jobs.queued)} queued`]),
    coordinatorsCard(coordinators),
    workersCard(workers),
  ];
}

export function showCluster(root, signal) {
  const body = h("div", { class: "stack" });
  document.title = "Cluster · gainflow";
  root.append(h("header", { class: "heading" }, h("h1", null, "Cluster")), body);
  poll(signal, () => 1000, async (current) => {
    const cluster = await call("cluster", { signal: current });
    if (!current.aborted) patch(body, clusterView({ ...cluster, workers: cluster.workers ?? [] }));
  });
}
