// The start of a report, which searches the rows in its own file as a coordinator does those of a job.
import { finder, showReport, unpack } from "./packed.js";
import { notice, outcomeBadge } from "./parts.js";
import { resultView } from "./result.js";
import { counted, number } from "./text.js";

function pageOf(all, { search, show, sort, descending, offset, limit }) {
  const passes = { all: () => true, flowing: (row) => row.flow !== 0, saturated: (row) => row.saturated, marked: (row) => row.marked }[show];
  const rows = all.filter(passes).filter(finder(search));
  if (sort) rows.sort((a, b) => ((a[sort] ?? 0) - (b[sort] ?? 0)) * (descending ? -1 : 1) || 0);
  return { rows: rows.slice(offset, offset + limit), total: rows.length };
}

function omissions({ overview: { counts }, arcs, nodes }) {
  const which = !counts.active ? "the first" : arcs.length < counts.active ? "those with the largest flows" : "all that are not idle";
  const lines = [
    arcs.length < counts.arcs && `It lists ${number(arcs.length)} of the ${counted(counts.arcs, "arc")}: ${which}.`,
    nodes.length < counts.nodes && `It lists the ${number(nodes.length)} busiest of the ${counted(counts.nodes, "node")}.`,
  ].filter(Boolean);
  return lines.length > 0 && notice("", "This report leaves out some rows", `${lines.join(" ")} A solution in .csv or .json can hold them all.`);
}

const extract = await unpack();
showReport(outcomeBadge(extract.overview.status, extract.overview.relaxed_by != null),
  ...resultView(extract.overview, async (part, query) => pageOf(extract[part], query)), omissions(extract));
