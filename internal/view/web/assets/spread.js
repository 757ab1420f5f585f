// How the objective and what is watched vary over a study's scenarios.
import { classes, h, svg } from "./dom.js";
import { card, table } from "./parts.js";
import { linearAxis } from "./plot.js";
import { brief, counted, number } from "./text.js";

const frame = { height: 200, side: 24, top: 36, bottom: 24 };

// watchedName gives "flow:canal" as "Flow" and "canal".
export function watchedName(heading) {
  const [, kind, name] = heading.match(/^(flow|dual):(.*)$/s) ?? [];
  return kind ? [h("span", { class: "faint" }, kind === "flow" ? "Flow " : "Dual "), name] : "Objective";
}

// histogram draws a spread, with a line at each of the marks: {value, label, tone}.
function histogram(spread, marks, width) {
  const { min, max, bins, sample } = spread;
  const axis = linearAxis([min, max, ...marks.map((mark) => mark.value)], Math.max(Math.floor(width / 110), 4));
  const x = (value) => frame.side + axis.place(value) * (width - 2 * frame.side);
  const floor = frame.height - frame.bottom;
  const tallest = Math.max(...bins);
  const bar = (count, i) => {
    const [from, to] = [i, i + 1].map((edge) => min + ((max - min) * edge) / bins.length);
    const [breadth, tall] = [Math.max(x(to) - x(from) - 1, bins.length > 1 ? 1 : 12), Math.max(((floor - frame.top) * count) / tallest, 2)];
    return count > 0 && svg("rect", { x: (x(from) + x(to) - breadth) / 2, y: floor - tall, width: breadth, height: tall },
      svg("title", null, `${counted(count, "scenario")} from ${number(from)} to ${number(to)}`));
  };
  const line = ({ value, label, tone }, i) => svg("g", { class: classes("mark", tone) },
    svg("path", { d: `M${x(value)} ${2 + 15 * i}V${floor}` }),
    svg("text", { x: x(value) + (x(value) > width / 2 ? -5 : 5), y: 11 + 15 * i, "text-anchor": x(value) > width / 2 ? "end" : "start" }, label));
  const label = `A histogram of ${counted(sample, "scenario")}, from ${number(min)} to ${number(max)}`;
  return svg("svg", { width, height: frame.height, role: "img", "aria-label": label },
    svg("g", null, bins.map(bar)),
    svg("path", { class: "floor", d: `M0 ${floor}H${width}` }),
    axis.ticks.map((tick) => svg("text", { x: x(tick), y: frame.height - 6, "text-anchor": "middle" }, axis.label(tick))),
    marks.map(line));
}

// box draws the middle half as a box, and nine tenths as a line, between the least and the most.
function box({ min, max, p5, p25, median, p75, p95, bins }) {
  const x = (value) => (bins.length > 1 ? 2 + (116 * (value - min)) / (max - min) : 60);
  return svg("svg", { class: "box", width: 120, height: 14, "aria-hidden": true },
    svg("path", { class: "floor", d: `M${x(min)} 7H${x(max)}` }),
    svg("path", { d: `M${x(p5)} 7H${x(p95)}` }),
    svg("rect", { x: x(p25), y: 2, width: x(p75) - x(p25), height: 10 }),
    svg("path", { class: "median", d: `M${x(median)} 0V14` }));
}

// spreadCard draws one series: -1 is the objective, and the others are places among the watched. pick chooses another.
export function spreadCard(overview, series, pick, room, scenario) {
  const all = [overview.objective, ...overview.watched ?? []];
  const spread = all[series + 1];
  const own = series < 0 ? scenario?.objective : scenario?.watched?.[series];
  const marks = [
    spread.base != null && { value: spread.base, label: "base" },
    own != null && { value: own, label: scenario.name.length > 24 ? `${scenario.name.slice(0, 23)}…` : scenario.name, tone: "own" },
  ].filter(Boolean);
  const figure = (title, field, optional) => ({
    title, optional, numeric: true, cell: (row) => h("span", { title: row[field] }, Math.abs(row[field]) >= 1e7 ? brief(row[field], 5) : number(row[field], 5)),
  });
  const name = (row) => h("button", { class: "link quiet", "aria-pressed": row === spread, onclick: () => pick(all.indexOf(row) - 1) }, watchedName(row.heading));
  const of = spread.sample < overview.optimal ? `a sample of ${number(spread.sample)} among the ${number(overview.optimal)}` : `the ${number(overview.optimal)}`;
  const others = overview.num_watched - (all.length - 1);
  return card("Spread", h("span", { class: "faint" }, `over ${of} with an optimum`),
    h("figure", { class: "histogram" },
      h("figcaption", null, h("span", null, watchedName(spread.heading)),
        h("span", { class: "faint" }, `the tallest bar is ${counted(Math.max(...spread.bins), "scenario")}`)),
      histogram(spread, marks, Math.max(room - 34, 200))),
    h("div", { class: "tall" }, table("Spreads", [
      { title: "Of", class: "name", cell: name },
      { title: "Spread", optional: true, cell: box, help: "The line holds nine tenths of the scenarios, and the box half" },
      figure("Base", "base"), figure("Least", "min"), figure("5%", "p5", true), { ...figure("Median", "median"), class: "strong" },
      figure("95%", "p95", true), figure("Most", "max"), figure("Mean", "mean", true),
    ], all, (row) => ({ key: row.heading, class: classes(row === spread && all.length > 1 && "chosen") }))),
    others > 0 && h("p", { class: "prose below" }, `The table of results has the other ${number(others)} that are watched.`));
}
