// The cards that tell how a job was solved: its progress, its attempts and its workers.
import { h } from "./dom.js";
import { badge, card, meter, table } from "./parts.js";
import { plot } from "./plot.js";
import { brief, bytes, clock, counted, duration, number, percent, secondsBetween } from "./text.js";

// From this width on, the two plots stand side by side.
const twoPlots = 760;
const narrowestPlot = 200;

const aside = (text) => h("span", { class: "faint" }, text);

// progressCard has nothing to show for a solve that was over at once.
export function progressCard(job, glimpses, room, cursor, moveCursor) {
  if (glimpses.length < (job.state === "running" ? 1 : 2)) return null;
  const optimum = job.status === "optimal" && !job.relaxed && {
    pivots: job.stats.pivots, seconds: Math.max(job.stats.solve_seconds, glimpses.at(-1).seconds), objective: job.objective, infeasibility: 0,
  };
  const points = optimum ? [...glimpses, optimum] : glimpses;
  const marks = (job.attempts ?? []).slice(1).map((attempt) => ({ pivots: attempt.from_pivot, label: `attempt ${attempt.number}` }));
  const common = { points, marks, cursor, moveCursor, width: Math.max(Math.floor(room / (room >= twoPlots ? 2 : 1)) - 36, narrowestPlot) };
  return card("Progress", aside("by pivot"), h("div", { class: "plots" },
    plot({ title: "Objective", field: "objective", ...common }),
    plot({ title: "Infeasibility", field: "infeasibility", toZero: true, ...common })));
}

export function attemptsCard({ attempts, checkpoint_pivot: checkpoint, state }) {
  if (!attempts) return null;
  const failovers = attempts.filter((attempt) => attempt.end === "lost").length;
  const notes = [failovers ? counted(failovers, "failover") : "no failover", state !== "done" && checkpoint && `checkpoint at pivot ${number(checkpoint)}`];
  const outcome = (attempt) => badge(attempt.end ?? "running", attempt.end === "drained" ? "Handed over" : undefined);
  return card("Attempts", aside(notes.filter(Boolean).join(", ")), table("Attempts", [
    { title: "Attempt", cell: (attempt) => attempt.number },
    { title: "Outcome", cell: outcome },
    { title: "On", cell: (attempt) => attempt.worker || attempt.coordinator },
    { title: "Started", optional: true, cell: (attempt) => clock(attempt.started_at) },
    { title: "From", cell: (attempt) => (attempt.from_pivot ? `checkpoint at pivot ${number(attempt.from_pivot)}` : "the start") },
    { title: "Time", numeric: true, cell: (attempt) => duration(secondsBetween(attempt.started_at, attempt.ended_at)) },
    attempts.some((attempt) => attempt.detail) && { title: "Why", class: "faint", cell: (attempt) => attempt.detail },
  ], attempts, (attempt) => ({ key: attempt.number })));
}

export function pricingCard({ pricing, stats, progress, attempts, worker: solver }) {
  if (!pricing?.mode) return null;
  const where = pricing.mode === "remote" ? "By workers" : solver ? `On ${solver}` : "On the coordinator";
  const reason = h("p", { class: "prose" }, `${where}: ${pricing.reason}.`);
  if (!pricing.workers) return card("Pricing", null, reason);
  // The workers' counts start again with each attempt.
  const byWorkers = pricing.workers.reduce((sum, worker) => sum + worker.candidates_entered, 0);
  const pivots = Math.max((stats?.pivots ?? progress?.pivots ?? 0) - (attempts?.at(-1).from_pivot ?? 0), byWorkers, 1);
  const rows = pricing.workers.concat(pivots > byWorkers ? { id: "the coordinator", candidates_entered: pivots - byWorkers } : []);
  const share = (row) => [meter(row.candidates_entered / pivots, row.arcs == null && "quiet"), percent(row.candidates_entered / pivots)];
  const figure = (title, field, format) => ({ title, numeric: true, optional: true, cell: (row) => row[field] != null && format(row[field]) });
  return card("Pricing", aside(counted(pricing.sweeps ?? 0, "sweep")), reason, table("Workers", [
    { title: "Found by", class: "name", cell: (row) => row.id },
    { title: "Share of the pivots", class: "load", cell: share },
    { title: "Pivots", numeric: true, cell: (row) => number(row.candidates_entered) },
    figure("Candidates", "candidates_sent", number),
    figure("Arcs held", "arcs", brief),
    figure("Arcs priced", "arcs_priced", brief),
    figure("Sent", "bytes_sent", bytes),
    figure("Received", "bytes_received", bytes),
  ], rows, (row) => ({ key: row.id })));
}
