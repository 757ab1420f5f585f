// The tables of a result's arcs and nodes.
import { classes, h, patch } from "./dom.js";
import { supplyText } from "./drawing.js";
import { Listing, rowsPerPage } from "./listing.js";
import { choices, meter, pager, table } from "./parts.js";
import { number } from "./text.js";

export class Tables extends Listing {
  element = h("section", { class: "card", "aria-label": "Flows and duals" });

  constructor(overview, markedTitle, read) {
    super(read);
    Object.assign(this, { overview, markedTitle });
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
        this.searchBox(),
        filters.some(Boolean) && choices("Show", [["all", "All", counts[this.part]], ...filters], this.show, (show) => this.change({ show }))),
      this.body());
  }

  body() {
    const { page } = this;
    if (!page?.total) return this.nothing();
    const columns = page.part === "arcs" ? this.arcColumns() : this.nodeColumns();
    return [
      table(page.part, columns, page.rows, (row) => ({ key: row.number, class: classes(row.marked && "marked") })),
      pager(page, (offset) => this.change({ offset })),
    ];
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
