// The pieces that every view is made of.
import { classes, h } from "./dom.js";
import { capitalized, number } from "./text.js";

const tones = {
  good: ["optimal", "done", "up"],
  busy: ["running", "leader"],
  warn: ["unbounded", "relaxed", "limit", "draining", "drained", "lost"],
  bad: ["infeasible", "failed", "down", "disk_full"],
};

export function badge(state, label = capitalized(state.replace("_", " "))) {
  const tone = Object.keys(tones).find((name) => tones[name].includes(state));
  return h("span", { class: classes("badge", tone, state === "running" && "pulse") }, label);
}

// outcomeBadge never lets a relaxed solution pass for an optimum.
export function outcomeBadge(status, relaxed) {
  if (relaxed) return badge("relaxed", status === "optimal" ? "Relaxed" : `Relaxed, ${status}`);
  return status === "limit" ? badge(status, "Stopped") : badge(status);
}

export function card(title, aside, ...body) {
  return h("section", { class: "card", key: title, "aria-label": title }, h("header", null, h("h2", null, title), aside), body);
}

// figures lays out [label, value, detail] triples.
export function figures(...items) {
  return h("dl", { class: "figures", key: "figures" }, items.filter(Boolean).map(([label, value, detail]) =>
    h("div", null, h("dt", null, label), h("dd", null, value), detail && h("dd", { class: "detail" }, detail))));
}

export function notice(tone, title, ...body) {
  return h("section", { class: `notice ${tone}`, key: title }, h("h2", null, title), body.filter(Boolean).map((line) => h("p", null, line)));
}

export const empty = (title, ...help) => h("div", { class: "empty", key: "empty" }, h("strong", null, title), h("p", null, help));

export function meter(part, tone) {
  const style = `width: ${100 * Math.min(Math.max(part || 0, 0), 1)}%`;
  return h("span", { class: classes("meter", tone), "aria-hidden": true }, h("span", { style }));
}

// table takes columns of {title, cell, numeric, optional, sorted, onsort}. A narrow screen hides the optional ones.
export function table(label, columns, rows, rowProps = () => null) {
  const shown = columns.filter(Boolean);
  const kind = (column) => classes(column.numeric && "numeric", column.optional && "optional", column.class);
  const heading = (column) => h("th", { scope: "col", class: kind(column), "aria-sort": column.sorted, title: column.help },
    column.onsort ? h("button", { onclick: column.onsort }, column.title) : column.title);
  return h("div", { class: "scroll", key: label, role: "region", "aria-label": label, tabindex: 0 },
    h("table", null,
      h("thead", null, h("tr", null, shown.map(heading))),
      h("tbody", null, rows.map((row) => h("tr", rowProps(row), shown.map((column) => h("td", { class: kind(column) }, column.cell(row))))))));
}

// choices is a row of buttons, [value, label, count] each, of which one is pressed.
export function choices(label, options, chosen, choose) {
  return h("div", { class: "choices", key: label, role: "group", "aria-label": label }, options.filter(Boolean).map(([value, text, count]) =>
    h("button", { key: value, "aria-pressed": value === chosen, onclick: () => choose(value) },
      text, count != null && h("span", { class: "count" }, ` ${number(count)}`))));
}

// searchBox is where the key / leads.
export function searchBox(label, value, change) {
  return h("input", {
    type: "search", key: "search", placeholder: label, "aria-label": label, "aria-keyshortcuts": "/", maxlength: 200,
    autocomplete: "off", spellcheck: "false", value, oninput: (event) => change(event.target.value),
  });
}

addEventListener("keydown", (event) => {
  const box = document.querySelector("input[type=search]");
  if (event.key !== "/" || event.ctrlKey || event.metaKey || !box || event.target.matches?.("input")) return;
  event.preventDefault();
  box.focus();
  box.select();
});

// pager moves through the first reach rows of total. Its buttons are never disabled, which would drop the focus.
export function pager({ offset, size, total, reach = total }, go) {
  const pages = Math.ceil(reach / size);
  const page = Math.floor(offset / size) + 1;
  const turn = (to) => go((Math.min(Math.max(Math.floor(to) || 1, 1), pages) - 1) * size);
  const step = (label, by, possible) => h("button", { class: "button", "aria-disabled": !possible, onclick: () => possible && turn(page + by) }, label);
  return total > 0 && h("footer", { class: "pager" },
    h("span", { role: "status" }, `${number(offset + 1)}–${number(Math.min(offset + size, total))} of ${number(total)}`),
    pages > 1 && h("nav", { "aria-label": "Pages" },
      step("Previous", -1, page > 1),
      h("input", {
        type: "number", min: 1, max: pages, placeholder: page, "aria-label": `Page ${page}. Go to page`,
        onchange: ({ target }) => { turn(target.value); target.value = ""; },
      }),
      h("span", null, `of ${number(pages)}`),
      step("Next", 1, page < pages)));
}
