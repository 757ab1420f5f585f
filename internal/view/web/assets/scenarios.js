// The table of a study's scenarios.
import { against } from "./difference.js";
import { classes, h, patch } from "./dom.js";
import { Listing } from "./listing.js";
import { choices, outcomeBadge, pager, table } from "./parts.js";
import { watchedName } from "./spread.js";
import { number } from "./text.js";

// Scenarios starts with the worst. choose(index) is called for one that the user picks.
export class Scenarios extends Listing {
  element = h("section", { class: "card", "aria-label": "Scenarios" });

  constructor(read, choose) {
    super(read);
    Object.assign(this, { choose, part: "scenarios", show: "all", sort: "objective", size: 10, series: -1 });
  }

  // refresh reads the same page again, for an overview that may have more scenarios.
  refresh(overview) {
    this.descending ??= !overview.maximize;
    this.overview = overview;
    this.change({ offset: this.offset ?? 0 });
  }

  // watch adds a column for the watched value in this place, and sorts by it. -1 is the objective.
  watch(series) {
    this.change({ series, sort: series < 0 ? "objective" : String(series), descending: series >= 0 || !this.overview.maximize });
  }

  mark(index) {
    this.marked = index;
    this.render(false);
  }

  render(busy) {
    const { done, optimal, relaxed, maximize } = this.overview;
    const { page } = this;
    const filters = [done > optimal && ["troubled", "No optimum", done - optimal], relaxed > 0 && ["relaxed", "Relaxed", relaxed]];
    const worstFirst = this.sort === "objective" && this.descending !== maximize && this.show !== "troubled" && optimal > 1;
    this.element.setAttribute("aria-busy", busy);
    patch(this.element,
      h("header", { class: "tools" },
        h("h2", null, worstFirst ? "Scenarios, the worst first" : "Scenarios"),
        this.searchBox(),
        filters.some(Boolean) && choices("Show", [["all", "All", done], ...filters], this.show, (show) => this.change({ show }))),
      page?.total ? [
        table("Scenarios", this.columns(), page.rows, (row) => ({ key: row.index, class: classes(row.index === this.marked && "chosen") })),
        pager(page, (offset) => this.change({ offset })),
      ] : this.nothing());
  }

  columns() {
    const { overview: { base, relaxed, watched }, series, page } = this;
    const some = (field) => page.rows.some((row) => row[field] != null);
    return [
      { title: "Scenario", class: "name", cell: (row) => h("button", { class: "link", onclick: () => this.choose(row.index) }, row.name) },
      { title: "Status", cell: (row) => outcomeBadge(row.status, row.relaxed_by != null) },
      some("objective") && this.numbers("Objective", "objective", { class: "strong", cell: (row) => number(row.objective, 10) }),
      some("objective") && base?.objective != null && {
        title: "Against the base", numeric: true, optional: true, cell: (row) => against(base.objective, row.objective),
      },
      series >= 0 && this.numbers(watchedName(watched[series].heading), String(series), { cell: (row) => number(row.watched?.[series]) }),
      relaxed > 0 && this.numbers("Relaxed by", "relaxed_by", { optional: true }),
      this.numbers("Pivots", "pivots", { optional: true }),
      some("note") && { title: "Why", class: "why", optional: true, cell: (row) => h("span", { title: row.note }, row.note) },
    ];
  }
}
