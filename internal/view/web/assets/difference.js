// How one scenario differs from the base.
import { h } from "./dom.js";
import { figures, outcomeBadge, table } from "./parts.js";
import { watchedName } from "./spread.js";
import { counted, number } from "./text.js";

const signed = (x, digits) => `${x > 0 ? "+" : ""}${number(x, digits)}`;

// apart is value less base, or 0 where only rounding parts them.
const apart = (base, value) => (Math.abs(value - base) <= 1e-11 * Math.abs(base) && Number.isFinite(base) ? 0 : value - base);

// share gives a difference as a part of the base, if it can be one.
function share(base, value) {
  const part = apart(base, value) / Math.abs(base);
  return Number.isFinite(part) && part !== 0 ? `${signed(100 * part, 3)}%` : "";
}

// against is a cell that says how far a value is from its base.
export function against(base, value) {
  if (base == null || value == null) return "";
  const difference = apart(base, value);
  return difference ? [signed(difference, 5), h("span", { class: "share" }, share(base, value))] : h("span", { class: "faint" }, "0");
}

function comparison(title, aside, rows, name, extra) {
  return rows.length > 0 && h("div", { key: title },
    h("header", { class: "part" }, h("h3", null, title), h("span", { class: "faint" }, aside)),
    h("div", { class: "tall" }, table(title, [
      { title: "Of", class: "name", cell: name },
      { title: "Base", numeric: true, cell: (row) => number(row.base) },
      { title: "Scenario", numeric: true, class: "strong", cell: (row) => number(row.value) },
      { title: "Difference", numeric: true, optional: true, cell: (row) => against(row.base, row.value) },
      extra,
    ], rows)));
}

export function differenceCard({ base, watched = [], maximize }, scenario) {
  const { name, status, objective, relaxed_by: relaxedBy, note, changed, changes, moved, moves } = scenario;
  const comparable = objective != null && base?.objective != null;
  const values = (scenario.watched ?? []).map((value, i) => ({ ...watched[i], value })).filter((row) => row.heading);
  const differing = values.filter((row) => row.base == null || apart(row.base, row.value));
  return h("section", { class: "card difference", key: scenario.index, "aria-label": "How the scenario differs from the base" },
    h("header", null, h("h2", null, h("span", { class: "faint" }, "Scenario "), name), outcomeBadge(status, relaxedBy != null)),
    note && h("p", { class: "prose why" }, note),
    figures(
      objective != null && ["Objective", number(objective, 10), relaxedBy != null && `relaxed by ${number(relaxedBy)}`],
      comparable && ["Against the base", signed(apart(base.objective, objective)), share(base.objective, objective)],
      ["Changes", counted(changed, "number"), "of the model"],
      moves.length > 0 && ["Flow differs on", counted(moved, "arc")]),
    comparison("What it changes", changes.length < changed && `the ${changes.length} largest`, changes,
      (row) => [row.of, h("span", { class: "faint" }, ` ${row.what}`)]),
    comparison("What is watched", differing.length < values.length && `${number(values.length - differing.length)} unchanged`, differing,
      (row) => watchedName(row.heading)),
    comparison("Where the flow moves", moves.length < moved && "those that differ most, in cost and in flow", moves, (row) => row.of,
      { title: maximize ? "Change in profit" : "Change in cost", numeric: true, optional: true, cell: (row) => signed(row.cost_change, 5) }));
}
