// What every report does: it unpacks its data, searches that, and heads its view.
import { h } from "./dom.js";

export async function unpack() {
  const packed = Uint8Array.from(atob(document.getElementById("result").textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

export function finder(search) {
  const text = search.trim().toLowerCase();
  const names = (row) => (row.names ??= [row.name, row.from ?? "", row.to ?? ""].map((name) => name.toLowerCase()));
  if (/^".+"$/s.test(text)) return (row) => names(row).includes(text.slice(1, -1));
  const words = text.split(/\s+/).filter(Boolean);
  return (row) => words.every((word) => names(row).some((name) => name.includes(word)));
}

export function showReport(outcome, ...parts) {
  document.getElementById("view").replaceChildren(
    h("header", { class: "heading" },
      h("div", null, h("p", { class: "above" }, "gainflow report"), h("h1", null, h("span", null, document.title), outcome))),
    ...parts.filter(Boolean));
}
