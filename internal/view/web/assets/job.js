// The view of one job, with its result once it has one.
import { act, actionButton, isFinished, stateBadge } from "./actions.js";
import { call, jobPath, pause, poll, queryString } from "./api.js";
import { columnsCard } from "./columns.js";
import { h, patch } from "./dom.js";
import { attemptsCard, pricingCard, progressCard } from "./history.js";
import { empty, figures, notice } from "./parts.js";
import { resultView } from "./result.js";
import { StudyView, studyProgress } from "./study.js";
import { correctionForm } from "./submit.js";
import { ago, bytes, capitalized, clock, counted, duration, number, secondsBetween } from "./text.js";

function downloads(job, overview) {
  const item = (label, kind, path) => h("a", { href: `v1/${jobPath(job.id)}/${path}`, download: true }, label, h("span", { class: "faint" }, kind));
  const result = (label, kind, format, table) => item(label, kind, `result${queryString({ format, table })}`);
  return h("details", { class: "menu" }, h("summary", { class: job.state === "done" ? "button primary" : "button" }, "Download"), h("div", null,
    job.state === "done" && job.study && [
      result("Report", ".html", "html"), result("Workbook", ".xlsx", "xlsx"), result("Table", ".csv", "csv"), result("JSON lines", ".json", "json"),
    ],
    job.state === "done" && !job.study && [
      result("Report", ".html", "html"),
      result("Workbook", ".xlsx", "xlsx"),
      result("Flows", ".csv", "csv"),
      overview?.columns?.some((column) => column.table === "matrix") && result("Flows as a matrix", ".csv", "csv", "matrix"),
      result("Duals", ".csv", "csv", "nodes"),
      result("Solution and proof", ".json", "json"),
      overview?.format === "dimacs" && result("DIMACS solution", ".sol", "dimacs"),
      overview?.format === "calvin" && job.status === "optimal" && result("Tables of months", ".zip", "calvin"),
    ],
    item("The problem", bytes(job.problem.bytes), "problem")));
}

// A menu closes on a click anywhere else, and on Escape.
addEventListener("click", (event) => event.target.closest?.(".menu summary") || document.querySelector(".menu")?.removeAttribute("open"));
addEventListener("keydown", (event) => {
  const menu = document.querySelector(".menu[open]");
  if (event.key !== "Escape" || !menu) return;
  menu.removeAttribute("open");
  menu.firstChild.focus();
});

function deleteButton(job) {
  const onclick = async () => {
    if (confirm(`Delete job ${job.id} and its files?`) && await act(jobPath(job.id), "DELETE", `Job ${job.id} is deleted.`)) location.hash = "#/jobs";
  };
  return h("button", { class: "button", key: "delete", onclick }, "Delete");
}

function heading(job, overview, refresh) {
  return h("header", { class: "heading" },
    h("div", null,
      h("p", { class: "above" },
        h("span", null, h("a", { href: "#/jobs" }, "Jobs"), ` / ${job.id}`),
        job.batch && h("a", { class: "tag", href: `#/jobs${queryString({ batch: job.batch })}` }, job.batch),
        h("time", { title: clock(job.submitted_at) }, `submitted ${ago(job.submitted_at)}`),
        job.priority !== 0 && h("span", null, `priority ${job.priority}`)),
      h("h1", null, h("span", null, job.name), stateBadge(job))),
    h("div", { class: "actions" }, isFinished(job) && deleteButton(job), actionButton(job, refresh), downloads(job, overview)));
}

// standing is what is shown of a job that has no result.
function standing({ error, problem, progress, coordinator, worker, waiting, state, attempt, study }) {
  if (study) return error && notice("bad", "The study failed", capitalized(error));
  return [
    error && notice("bad", "The job failed", capitalized(error)),
    figures(
      ["Network", counted(problem.arcs, "arc"), counted(problem.nodes, "node")],
      progress && ["Pivots", number(progress.pivots), `in ${duration(progress.seconds)}, by ${progress.engine}`],
      state === "running" && ["Running on", worker || coordinator, `attempt ${attempt}`],
      ["Memory", bytes(problem.memory_bytes), "set aside while it runs"]),
    waiting && notice("warn", "Waiting", `For ${waiting}.`),
    problem.warnings && notice("warn", "The reader's warnings", ...problem.warnings),
    columnsCard(problem.columns),
  ];
}

// pace says how fast a study goes and how long it has left, from the counts that were seen: {done, at} each.
// The first of those may have been reached long before.
function pace({ state, study, submitted_at: submitted, finished_at: finished, waiting }, counts) {
  if (state === "done") return `${duration(secondsBetween(submitted, finished))} after it was submitted`;
  if (state !== "running" || waiting) return waiting;
  const running = `${counted(study.running_shares, "share")} running`;
  if (counts.length < 3) return running;
  const rate = (1000 * (study.done - counts[1].done)) / (counts.at(-1).at - counts[1].at);
  return `${running}, ${number(rate, 3)} a second, about ${duration(Math.max(1, Math.round((study.scenarios - study.done) / rate)))} left`;
}

export function showJob(root, signal, id) {
  const [top, result, past] = [0, 1, 2].map(() => h("div", { class: "stack" }));
  const read = (part, query, current) => call(`page/${jobPath(id)}/${part}${queryString(query)}`, { signal: current });
  let job, overview, study, cursor, points = [], counts = [], resultAsked = false;
  root.append(top, result, past);

  const refresh = poll(signal, () => (job && isFinished(job) && !(job.study?.done > (study?.overview?.done ?? 0)) ? 5000 : 700), async (current) => {
    try {
      const latest = await call(jobPath(id), { signal: current });
      const settled = job && isFinished(job) && job.finished_at === latest.finished_at;
      // A job is worth showing even when the coordinator that has its progress is gone.
      if (!settled && !latest.study) points = await call(`${jobPath(id)}/progress`, { signal: current }).then((reply) => reply.progress, () => points);
      if (current.aborted) return;
      job = latest;
    } catch (error) {
      if (error.status !== 404) throw error;
      [job, document.title] = [null, "No such job · gainflow"];
      return root.replaceChildren(empty(`There is no job ${id}`, "It may have been deleted. ", h("a", { href: "#/jobs" }, "Show all jobs")));
    }
    if (job.study && job.study.done !== counts.at(-1)?.done) counts = [...counts.slice(-60), { done: job.study.done, at: performance.now() }];
    render();
    if (job.study) followStudy();
    else if (job.state === "done" && !resultAsked) showResult();
  });

  // followStudy reads the outcomes again when there are more, but spends at most a fifth of the time on it.
  async function followStudy() {
    if (resultAsked || job.study.done === (study?.overview?.done ?? 0)) return;
    resultAsked = true;
    study ??= new StudyView((part, query, current) => read(`study/${part}`, query, current));
    const began = performance.now();
    try {
      study.show(await read("study/overview", {}, signal));
      if (!study.element.isConnected) result.replaceChildren(study.element);
    } catch (error) {
      if (!study.overview) result.replaceChildren(notice("bad", "The scenarios could not be read", capitalized(error.message)));
    }
    await pause(isFinished(job) ? 0 : Math.max(1500, 4 * (performance.now() - began)));
    resultAsked = false;
  }

  async function showResult() {
    resultAsked = true;
    result.replaceChildren(h("div", { class: "card" }, empty("Reading the result…")));
    try {
      overview = await read("overview", {}, signal);
    } catch (error) {
      const again = h("button", { class: "link", onclick: showResult }, "Try again");
      return result.replaceChildren(notice("bad", "The result could not be read", capitalized(error.message), again));
    }
    result.replaceChildren(...resultView(overview, read, correctionForm(job)));
    render();
  }

  function render() {
    if (!job || signal.aborted) return;
    document.title = `${job.name} · gainflow`;
    patch(top, heading(job, overview, refresh), job.state !== "done" && standing(job), job.study && studyProgress(job.study, pace(job, counts)));
    const moveCursor = (to) => { cursor = to; render(); };
    patch(past, progressCard(job, points, top.clientWidth, cursor, moveCursor), attemptsCard(job), pricingCard(job));
  }
  addEventListener("resize", render, { signal });
}
