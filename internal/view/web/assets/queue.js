// The view of the queue. Its filter and its page are in the address, so that they outlast a reload and the way back.
import { actionButton, jobLink, stateBadge } from "./actions.js";
import { call, poll, queryString } from "./api.js";
import { h, patch } from "./dom.js";
import { choices, empty, pager, searchBox, table } from "./parts.js";
import { submitPanel } from "./submit.js";
import { ago, brief, capitalized, clock, duration, number } from "./text.js";

const size = 25;
const states = ["queued", "running", "done", "failed", "cancelled"];

const clip = (text) => text.length > 48 ? `${text.slice(0, 47)}…` : text;

function remark(job) {
  if (job.waiting) return `for ${job.waiting}`;
  if (job.study) return `${brief(job.study.done)} of ${brief(job.study.scenarios)} scenarios`;
  return job.attempt > 1 && `attempt ${job.attempt}`;
}

function jobColumns(change, refresh) {
  const batch = (job) => job.batch && h("button", { class: "tag", title: "Show this batch", onclick: () => change({ batch: job.batch }) }, job.batch);
  const seconds = (job) => job.stats?.solve_seconds ?? job.progress?.seconds;
  return [
    { title: "Job", class: "faint", optional: true, cell: (job) => job.id },
    { title: "Name", class: "name wide", cell: (job) => [h("a", { href: jobLink(job) }, job.name), batch(job)] },
    { title: "State", cell: (job) => [stateBadge(job), remark(job) && h("span", { class: "faint optional", title: remark(job) }, ` ${clip(remark(job))}`)] },
    { title: "Objective", numeric: true, optional: true, cell: (job) => number(job.objective, 10) },
    { title: "Arcs", numeric: true, optional: true, cell: (job) => brief(job.problem.arcs) },
    { title: "Time", numeric: true, optional: true, cell: (job) => seconds(job) != null && duration(seconds(job)) },
    { title: "Submitted", class: "faint", numeric: true, optional: true, cell: (job) => h("time", { title: clock(job.submitted_at) }, ago(job.submitted_at)) },
    { title: h("span", { class: "unseen" }, "Action"), class: "action", cell: (job) => actionButton(job, refresh) },
  ];
}

export function showQueue(root, signal, params) {
  const filter = { state: params.get("state") ?? "", name: params.get("name") ?? "", batch: params.get("batch") ?? "" };
  filter.offset = Math.max(parseInt(params.get("offset"), 10) || 0, 0);
  const list = h("section", { class: "card", "aria-label": "Queue" });
  let page, counts;
  document.title = "Jobs · gainflow";
  root.append(h("header", { class: "heading" }, h("h1", null, "Jobs")), submitPanel, list);

  const refresh = poll(signal, () => 1500, async (current) => {
    const query = queryString({ ...filter, order: "newest", limit: size });
    const [found, cluster] = await Promise.all([call(`jobs${query}`, { signal: current }), call("cluster", { signal: current })]);
    if (current.aborted) return;
    if (found.jobs.length === 0 && filter.offset > 0) return change({ offset: Math.max(Math.ceil(found.total / size) - 1, 0) * size });
    [page, counts] = [{ ...found, offset: filter.offset, size }, cluster.jobs];
    render();
  });
  addEventListener("submitted", refresh, { signal });

  function change(changes) {
    Object.assign(filter, { offset: 0 }, changes);
    history.replaceState(null, "", `#/jobs${queryString(filter)}`);
    render();
    refresh();
  }

  function body() {
    if (!page) return empty("Reading…");
    if (page.total > 0) {
      return [table("Jobs", jobColumns(change, refresh), page.jobs, (job) => ({ key: job.id })), pager(page, (offset) => change({ offset }))];
    }
    return filter.state || filter.name || filter.batch
      ? empty("No jobs match", h("button", { class: "link", onclick: () => change({ state: "", name: "", batch: "" }) }, "Show all jobs"))
      : empty("No jobs yet", "Drop a model above, or run ", h("code", null, "gainflow submit FILE"), ".");
  }

  function render() {
    const all = ["", "All", counts && states.reduce((sum, state) => sum + counts[state], 0)];
    patch(list,
      h("header", { class: "tools" },
        searchBox("Search by name", filter.name, (name) => change({ name })),
        filter.batch && h("button", { class: "tag", title: "Show every batch", onclick: () => change({ batch: "" }) }, `Batch ${filter.batch} ×`),
        choices("State", [all, ...states.map((state) => [state, capitalized(state), counts?.[state]])], filter.state, (state) => change({ state }))),
      body());
  }
  render();
}
