// The view of a study, in the page and in a report.
import { differenceCard } from "./difference.js";
import { h, patch } from "./dom.js";
import { badge, figures, notice } from "./parts.js";
import { Scenarios } from "./scenarios.js";
import { spreadCard } from "./spread.js";
import { counted, number, percent } from "./text.js";

// studyBadge names the worst that happened to a scenario.
export function studyBadge(tally) {
  if (tally.done < tally.scenarios) return badge("limit", "Stopped");
  const worst = ["failed", "infeasible", "unbounded", "limit", "relaxed"].find((status) => tally[status] > 0);
  return worst ? badge(worst, `${number(tally[worst])} ${worst === "limit" ? "stopped" : worst}`) : badge("optimal", "All optimal");
}

// studyProgress is a bar of the scenarios by their status.
export function studyProgress(tally, aside) {
  const { scenarios, done = 0, optimal = 0, relaxed = 0 } = tally;
  const parts = [
    ["good", "optimal", Math.max(optimal - relaxed, 0)], ["warn", "relaxed", Math.min(relaxed, optimal)], ["bad", "infeasible", tally.infeasible],
    ["warn", "unbounded", tally.unbounded], ["", "stopped at the limit", tally.limit], ["bad", "failed", tally.failed],
  ].filter(([, , count]) => count > 0);
  const title = done < scenarios ? `${number(done)} of ${counted(scenarios, "scenario")}` : counted(scenarios, "scenario");
  return h("section", { class: "card tally", key: "tally", "aria-label": "Progress" },
    h("header", null, h("h2", null, title), aside && h("span", { class: "faint" }, aside)),
    h("div", { class: "bar", role: "progressbar", "aria-label": "Scenarios solved", "aria-valuemax": scenarios, "aria-valuenow": done },
      parts.map(([tone, word, count]) => h("span", { key: word, class: tone, style: `width: ${(100 * count) / scenarios}%` }))),
    h("ul", null, parts.map(([tone, word, count]) =>
      h("li", { key: word, class: tone }, `${number(count)} ${word} `, h("span", { class: "faint" }, percent(count / scenarios))))));
}

function studyFigures({ base, objective, highest, lowest, maximize, arcs, nodes }) {
  const [worst, best] = maximize ? [lowest, highest] : [highest, lowest];
  const extreme = (label, list) => list && [label, number(list[0].objective, 10), list[0].name];
  return figures(
    base && ["Base", base.objective != null ? number(base.objective, 10) : base.status, base.relaxed_by != null ? "relaxed" : "the model as given"],
    objective && ["Median", number(objective.median, 10), `mean ${number(objective.mean, 10)}`],
    extreme("Worst", worst), extreme("Best", best),
    ["Network", counted(arcs, "arc"), counted(nodes, "node")]);
}

// StudyView shows the overviews that it is given, and asks read(part, query, signal) for scenarios and for a scenario.
export class StudyView {
  #top = h("div", { class: "stack" });
  #detail = h("div", { class: "stack", tabindex: -1 });
  #series = -1; // the objective, or the place of a watched value

  constructor(read) {
    this.read = read;
    this.scenarios = new Scenarios(read, (index) => this.choose(index, true));
    this.element = h("div", { class: "stack" }, this.#top, this.scenarios.element, this.#detail);
    new ResizeObserver(() => requestAnimationFrame(() => this.render())).observe(this.#top);
  }

  // show keeps what the user has chosen. Until there is such a choice, the worst scenario is shown.
  show(overview) {
    this.overview = overview;
    this.scenarios.refresh(overview);
    const worst = overview.troubled ?? overview.most_relaxed ?? (overview.maximize ? overview.lowest : overview.highest);
    if (worst && !this.chosenByUser && worst[0].index !== this.difference?.index) this.choose(worst[0].index, false);
    this.render();
  }

  async choose(index, byUser) {
    this.chosenByUser = byUser;
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    const difference = await this.read("scenario", { index }, signal).catch((error) => ({ error }));
    if (signal.aborted) return;
    this.difference = difference;
    this.scenarios.mark(index);
    this.render();
    if (byUser) {
      this.#detail.focus({ preventScroll: true });
      this.#detail.scrollIntoView({ block: "nearest" });
    }
  }

  render() {
    const { overview, difference } = this;
    if (!overview) return;
    const pick = (series) => {
      this.#series = series;
      this.scenarios.watch(series);
      this.render();
    };
    patch(this.#top,
      studyFigures(overview),
      overview.base?.note && notice("warn", "The model as given", overview.base.note),
      overview.warnings && notice("warn", "The reader's warnings", ...overview.warnings),
      overview.objective && spreadCard(overview, this.#series, pick, this.#top.clientWidth, difference));
    patch(this.#detail, difference?.error ? notice("bad", "The scenario could not be read", difference.error.message)
      : difference && differenceCard(overview, difference));
  }
}
