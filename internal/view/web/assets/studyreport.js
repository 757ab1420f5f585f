// The start of a study's report, which searches the scenarios in its own file as a coordinator does those of a job.
import { finder, showReport, unpack } from "./packed.js";
import { notice } from "./parts.js";
import { studyBadge, studyProgress, StudyView } from "./study.js";
import { counted, number } from "./text.js";

const { overview, scenarios } = await unpack();

function scenarioPage({ search, show, sort, descending, offset, limit }) {
  const passes = { all: () => true, troubled: (row) => row.status !== "optimal", relaxed: (row) => row.relaxed_by != null }[show];
  const figure = (row) => (sort === "pivots" || row.status === "optimal" ? row.watched?.[sort] ?? row[sort] ?? 0 : null);
  const key = (row) => (figure(row) == null ? Infinity : figure(row) * (descending ? -1 : 1));
  const rows = scenarios.filter(passes).filter(finder(search));
  if (sort) rows.sort((a, b) => key(a) - key(b) || 0);
  return { rows: rows.slice(offset, offset + limit), total: rows.length };
}

const view = new StudyView(async (part, query) => (part === "scenarios" ? scenarioPage(query) : scenarios.find((row) => row.index === query.index)));
showReport(studyBadge(overview), studyProgress(overview), view.element,
  scenarios.length < overview.done && notice("", "This report leaves out some scenarios",
    `Its spreads are of them all, but it lists ${number(scenarios.length)} of the ${counted(overview.done, "scenario")}: ` +
    "those furthest from the median, and the first without an optimum. The results in .csv or .json hold them all."));
view.show(overview);
