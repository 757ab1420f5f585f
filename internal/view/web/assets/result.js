// The view of a result, in the page and in a report.
import { columnsCard } from "./columns.js";
import { drawingCard } from "./drawing.js";
import { figures, notice } from "./parts.js";
import { planCard } from "./plan.js";
import { Tables } from "./tables.js";
import { capitalized, counted, duration, number } from "./text.js";

function verdict({ status, explanation, relaxed_by: relaxedBy, counts }) {
  if (relaxedBy != null) {
    const broken = counted(counts.marked + counts.marked_nodes, "constraint");
    const what = status === "optimal" ? `This is the best of the flows that break it least: ${broken}, by ${number(relaxedBy)} in all.`
      : `The flows that break it least, by ${number(relaxedBy)} in all, have no best one.`;
    return notice("warn", "The network as given is infeasible", what, explanation);
  }
  switch (status) {
    case "infeasible":
      return notice("bad", "No flow meets every bound and balance", explanation, "Solve with --relax to find the flow that breaks them least.");
    case "unbounded":
      return notice("warn", "The objective can improve for ever", explanation);
    case "limit":
      return notice("warn", "The solve stopped before there was an answer", "It reached its time limit, or was interrupted.");
  }
  return null;
}

function resultFigures({ objective, maximize, relaxed_by: relaxedBy, counts, routes, has, stats }) {
  const sense = `${maximize ? "maximum" : "minimum"}${relaxedBy != null ? " of the relaxed network" : ", with its proof checked"}`;
  return figures(
    objective != null && ["Objective", number(objective, 13), sense],
    routes == null ? ["Network", counted(counts.arcs, "arc"), counted(counts.nodes, "node")]
      : ["Network", counted(routes, "route"), counted(counts.nodes, "point")],
    has.flows && ["With flow", counted(counts.flowing, routes == null ? "arc" : "route"), routes == null && `${number(counts.saturated)} saturated`],
    stats.engine && ["Solve", duration(stats.solve_seconds), `${counted(stats.pivots, "pivot")}, ${stats.engine} on ${counted(stats.threads, "thread")}`]);
}

// resultView returns the elements that show an overview, and the tables that read(part, query, signal) gives.
// A page that can solve again gives the form that corrects the columns.
export function resultView(overview, read, correction) {
  const markedTitle = overview.status === "unbounded" ? "On the ray" : overview.relaxed_by != null ? "Relaxed" : "In conflict";
  const tables = new Tables(overview, markedTitle, read);
  return [
    verdict(overview),
    resultFigures(overview),
    overview.warning && notice("warn", "The model may have a slip", capitalized(overview.warning)),
    overview.forgiven && notice("", "A small shortfall was forgiven",
      `The flows miss the balances by ${number(overview.forgiven, 3)} in all, which is within the tolerance.`),
    overview.warnings && notice("warn", "The reader's warnings", ...overview.warnings),
    overview.plan && planCard(overview, markedTitle, (name) => tables.pick(name)),
    overview.drawing && drawingCard(overview, markedTitle, (name) => tables.pick(name)),
    tables.element,
    columnsCard(overview.columns, correction),
  ].filter(Boolean);
}
