// A table that is searched, sorted and read a page at a time.
import { classes, h } from "./dom.js";
import { empty, searchBox } from "./parts.js";
import { number } from "./text.js";

export const rowsPerPage = 25;
const typingPause = 150;

// Listing keeps a query, and the page that read(part, query, signal) returns for it. A subclass has render(busy).
export class Listing {
  constructor(read) {
    Object.assign(this, { read, search: "", size: rowsPerPage });
  }

  change(changes, pause = 0) {
    Object.assign(this, { offset: 0 }, changes);
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    this.render(true);
    setTimeout(() => signal.aborted || this.load(signal), pause);
  }

  async load(signal) {
    const { part, search, show, sort, descending, offset, size } = this;
    const page = await this.read(part, { search, show, sort, descending, offset, limit: size }, signal).catch((error) => ({ error }));
    if (signal.aborted) return;
    this.page = { ...page, part, offset, size };
    this.render(false);
  }

  searchBox() {
    return searchBox("Search by name", this.search, (search) => this.change({ search }, typingPause));
  }

  // nothing stands in for a page that has no rows.
  nothing() {
    const { page } = this;
    const link = (text, onclick) => h("button", { class: "link", onclick }, text);
    if (!page) return empty("Reading…");
    if (page.error) return empty("The table could not be read", `${page.error.message} `, link("Try again", () => this.change({})));
    return empty(`No ${page.part} match`, this.show === "all"
      ? "A search finds names that contain all its words, or one whole name in double quotes."
      : link(`Look among all ${page.part}`, () => this.change({ show: "all" })));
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
}
