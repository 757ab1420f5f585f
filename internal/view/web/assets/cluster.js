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
    { title: "Missing files", numeric: true, cell: (member) => member.health !== "down" && number(member.missing_files) },
  ], coordinators, byID));
}

function workersCard(workers) {
  if (workers.length === 0) {
    const help = ["Coordinators solve on their own. For more solves at once, or large dense problems, add workers with ", h("code", null, "gainflow worker"), "."];
    return card("Workers", null, empty("No workers", help));
  }
  return card("Workers", null, table("Workers", [
    { title: "Worker", class: "strong", cell: (worker) => worker.id },
    { title: "Host", optional: true, cell: (worker) => worker.host },
    { title: "Work", cell: (worker) => (worker.jobs ? badge("running", counted(worker.jobs, "job")) : badge(worker.running ? "running" : "idle")) },
    { title: "Slots", class: "load", cell: (worker) => (worker.slots ? load(worker.running, worker.slots, number) : "Only prices") },
    memory,
    { title: "Threads", numeric: true, cell: (worker) => worker.threads },
    { title: "Arcs held", numeric: true, cell: (worker) => brief(worker.arcs) },
    { title: "Arcs a second", numeric: true, cell: (worker) => worker.arcs_per_second > 0 && brief(worker.arcs_per_second) },
  ], workers, byID));
}

const expiryWarning = 90 * 24 * 3600 * 1000; // as the coordinators' logs have it

function warnings({ coordinators, lost_files: lost, format }) {
  const names = (members) => members.map((member) => member.address).join(", ");
  const lacking = coordinators.filter((member) => member.missing_files > lost);
  const latest = Math.max(...coordinators.map((member) => member.format ?? 0));
  const behind = format < latest ? coordinators.filter((member) => member.format !== latest || member.health === "down") : [];
  const expiring = coordinators.find((member) => Date.parse(member.credentials_expire) - Date.now() < expiryWarning);
  return [
    lost > 0 && notice("bad", `${counted(lost, "file")} lost`, "No coordinator has a sound copy. A backup fails, and names the jobs, until they are deleted."),
    lacking.length > 0 && notice("warn", "Copies are missing", `${names(lacking)} could not get every file. Check the free disk.`),
    behind.length > 0 && notice("warn", "An upgrade is under way", `New features wait for ${names(behind)}.`),
    expiring && notice("warn", `The credentials expire on ${expiring.credentials_expire.slice(0, 10)}`, "Renew them with gainflow credentials --rotate."),
  ];
}

function clusterView(cluster) {
  const { leader, coordinators, workers, jobs } = cluster;
  const count = (test) => coordinators.filter(test).length;
  const voters = count((member) => member.voter);
  const spare = count((member) => member.voter && member.health !== "down") - (Math.floor(voters / 2) + 1);
  const margin = spare > 0 ? `survives the loss of ${spare}` : spare === 0 ? "cannot lose a voter" : "no majority";
  const threads = workers.reduce((sum, worker) => sum + worker.threads, 0);
  return [
    !leader && notice("bad", "There is no leader", "An election takes a few seconds. Without a majority of the voters, no job is taken or started."),
    ...warnings(cluster),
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
