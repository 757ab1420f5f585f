// The start of a report, which searches the rows in its own file as a coordinator does those of a job.
import { h } from "./dom.js";
import { notice } from "./parts.js";
import { outcomeBadge, resultView } from "./result.js";
import { counted, number } from "./text.js";

async function unpack(base64) {
  const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function finder(search) {
  const text = search.trim().toLowerCase();
  const names = (row) => (row.names ??= [row.name, row.from ?? "", row.to ?? ""].map((name) => name.toLowerCase()));
  if (/^".+"$/s.test(text)) return (row) => names(row).includes(text.slice(1, -1));
  const words = text.split(/\s+/).filter(Boolean);
  return (row) => words.every((word) => names(row).some((name) => name.includes(word)));
}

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

const extract = await unpack(document.getElementById("result").textContent);
document.getElementById("view").replaceChildren(...[
  h("header", { class: "heading" },
    h("div", null,
      h("p", { class: "above" }, "gainflow report"),
      h("h1", null, h("span", null, document.title), outcomeBadge(extract.overview.status, extract.overview.relaxed_by != null)))),
  ...resultView(extract.overview, async (part, query) => pageOf(extract[part], query)),
  omissions(extract),
].filter(Boolean));
