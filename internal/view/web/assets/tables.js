// The tables of a result's arcs and nodes.
import { classes, h, patch } from "./dom.js";
import { supplyText } from "./drawing.js";
import { choices, empty, meter, pager, searchBox, table } from "./parts.js";
import { number } from "./text.js";

const rowsPerPage = 25;
const typingPause = 150;

// Tables keeps a query, and shows the page that read(part, query, signal) returns for it.
export class Tables {
  element = h("section", { class: "card", "aria-label": "Flows and duals" });

  constructor(overview, markedTitle, read) {
    Object.assign(this, { overview, markedTitle, read, search: "" });
    this.open("arcs");
  }

  // open starts a table on the rows that matter most.
  open(part, show) {
    const { counts } = this.overview;
    const marked = part === "arcs" ? counts.marked : counts.marked_nodes;
    show ??= marked ? "marked" : part === "arcs" && counts.flowing && counts.arcs > rowsPerPage ? "flowing" : "all";
    this.change({ part, show, sort: "", descending: false });
  }

  // pick lists the arcs of a node.
  pick(name) {
    this.search = `"${name}"`;
    this.open("arcs", "all");
    this.element.querySelector("input").focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "nearest" });
  }

  change(changes, pause = 0) {
    Object.assign(this, { offset: 0 }, changes);
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    this.render(true);
    setTimeout(() => signal.aborted || this.load(signal), pause);
  }

  async load(signal) {
    const { part, search, show, sort, descending, offset } = this;
    const page = await this.read(part, { search, show, sort, descending, offset, limit: rowsPerPage }, signal).catch((error) => ({ error }));
    if (signal.aborted) return;
    this.page = { ...page, part, offset, size: rowsPerPage };
    this.render(false);
  }

  render(busy) {
    const { counts, has } = this.overview;
    const filters = this.part === "arcs"
      ? [has.flows && ["flowing", "With flow", counts.flowing], has.flows && has.uppers && ["saturated", "Saturated", counts.saturated],
        counts.marked > 0 && ["marked", this.markedTitle, counts.marked]]
      : [counts.marked_nodes > 0 && ["marked", this.markedTitle, counts.marked_nodes]];
    const parts = [["arcs", has.flows ? "Flows" : "Arcs"], ["nodes", has.duals ? "Duals" : "Nodes"]];
    this.element.setAttribute("aria-busy", busy);
    patch(this.element,
      h("header", { class: "tools" },
        choices("Table", parts, this.part, (part) => this.open(part)),
        searchBox("Search by name", this.search, (search) => this.change({ search }, typingPause)),
        filters.some(Boolean) && choices("Show", [["all", "All", counts[this.part]], ...filters], this.show, (show) => this.change({ show }))),
      this.body());
  }

  body() {
    const { page } = this;
    const link = (text, onclick) => h("button", { class: "link", onclick }, text);
    if (!page) return empty("Reading…");
    if (page.error) return empty("The table could not be read", `${page.error.message} `, link("Try again", () => this.change({})));
    if (page.total === 0) {
      return empty(`No ${page.part} match`, this.show === "all"
        ? "A search finds names that contain all its words, or one whole name in double quotes."
        : link(`Look among all ${page.part}`, () => this.change({ show: "all" })));
    }
    const columns = page.part === "arcs" ? this.arcColumns() : this.nodeColumns();
    return [
      table(page.part, columns, page.rows, (row) => ({ key: row.number, class: classes(row.marked && "marked") })),
      pager(page, (offset) => this.change({ offset })),
    ];
  }

  // numbers is a column that sorts from the largest, then from the smallest, then not at all.
  numbers(title, field, more) {
    const sorted = this.sort === field ? (this.descending ? "descending" : "ascending") : null;
    return {
      title, sorted, numeric: true,
      cell: (row) => h("span", { class: classes(!row[field] && "faint"), title: row[field] || null }, number(row[field] ?? 0)),
      onsort: () => this.change({ sort: sorted === "ascending" ? "" : field, descending: !sorted }),
      ...more,
    };
  }

  nodeLink(name, outside) {
    return outside ? h("span", { class: "faint" }, name || "outside")
      : h("button", { class: "link quiet", title: "List this node's arcs", onclick: () => this.pick(name) }, name);
  }

  arcColumns() {
    const { has, status, maximize, format, relaxed_by: relaxed } = this.overview;
    const calvin = format === "calvin";
    const use = (arc) => arc.upper > 0 && arc.upper < Infinity && meter(arc.flow / arc.upper, arc.saturated && "warn");
    return [
      { title: "Arc", class: "faint", optional: true, cell: (arc) => arc.number },
      has.names && { title: "Name", class: "name", optional: true, cell: (arc) => arc.name },
      { title: "From", class: "name", cell: (arc) => [this.nodeLink(arc.from, arc.tail < 0), h("small", { class: "narrow" }, arc.name)] },
      { title: "To", class: "name", cell: (arc) => this.nodeLink(arc.to, arc.head < 0) },
      has.flows && this.numbers("Flow", "flow", { class: "strong", help: calvin ? "Measured on arrival" : null }),
      has.flows && has.uppers && { title: "Use", class: "use", cell: (arc) => [use(arc), arc.saturated && h("span", { class: "unseen" }, "saturated")] },
      status === "unbounded" && this.numbers("Ray", "ray", { help: "The direction in which the flow improves for ever" }),
      relaxed != null && this.numbers("Relaxed by", "violation", { help: "Above the capacity or, if negative, below the lower bound" }),
      has.lowers && this.numbers("Lower", "lower"),
      has.uppers && this.numbers("Capacity", "upper"),
      has.takes && this.numbers("Take", "take", { help: "What a unit of flow takes from the node that it leaves" }),
      has.gains && this.numbers(calvin ? "Amplitude" : "Gain", "gain", { help: "What arrives for each unit that is sent" }),
      this.numbers(maximize ? "Profit" : "Cost", "cost"),
      has.duals && this.numbers("Reduced cost", "reduced_cost", { help: "The change in the objective per unit of extra flow on this arc" }),
    ];
  }

  nodeColumns() {
    const { has, relaxed_by: relaxed } = this.overview;
    return [
      { title: "Node", class: "name", cell: (node) => (node.lower == null ? node.name : this.nodeLink(node.name)) },
      has.duals && this.numbers("Dual", "dual", { class: "strong", help: "The change in the objective per unit of extra supply" }),
      has.farkas && this.numbers("Weight in the proof", "farkas", { help: "The node's entry in the Farkas vector" }),
      relaxed != null && this.numbers("Relaxed by", "violation", { help: "What it sends beyond its supply or, if negative, short of it" }),
      has.flows && this.numbers("Received", "received"),
      has.flows && this.numbers("Sent", "sent"),
      { title: "Balance", numeric: true, cell: (node) => (node.lower == null ? "became a bound" : supplyText(node, number)) },
    ];
  }
}
