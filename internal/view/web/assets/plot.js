// A line of one figure of a solve against its pivots.
import { h, svg } from "./dom.js";
import { brief, duration, number } from "./text.js";

const height = 190;
const pad = { left: 58, right: 18, top: 16, bottom: 24 };

// linearAxis returns round ticks that span the values, and the place of a value from 0 to 1.
export function linearAxis(values, count) {
  let [least, most] = [Math.min(...values), Math.max(...values)];
  if (most - least <= 1e-9 * Math.abs(most)) [least, most] = [least - Math.abs(least) / 10, most + (Math.abs(most) / 10 || 1)];
  const power = 10 ** Math.floor(Math.log10((most - least) / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * count * 1.001 >= most - least);
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  const digits = Math.max(3, Math.ceil(Math.log10(Math.max(Math.abs(first), Math.abs(last)) + 1)) + 1);
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step),
    place: (value) => (value / step - first) / (last - first),
    label: (value) => brief(value, digits),
  };
}

// fallingAxis is for what ends at 0, which gets the lowest tick. It is logarithmic once the fall spans powers of ten.
function fallingAxis(values, count) {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  if (Math.max(...powers) - Math.min(...powers) < 2) return linearAxis([0, ...values], count);
  const top = Math.ceil(Math.max(...powers));
  const step = Math.max(Math.ceil((top - Math.floor(Math.min(...powers))) / (count - 1)), 1);
  const steps = Math.ceil((top - Math.min(...powers)) / step) + 1;
  return {
    ticks: [0, ...Array.from({ length: steps }, (_, i) => 10 ** (top - i * step))],
    place: (value) => (value > 0 ? 1 - (top - Math.log10(value)) / (steps * step) : 0),
    label: (value) => brief(value, 1),
  };
}

// plot draws points[i][field]. Marks are {pivots, label}. The point at index cursor is read out, or else the last.
export function plot({ title, field, toZero, points, marks, width, cursor, moveCursor }) {
  const values = points.map((point) => point[field]);
  const across = linearAxis([0, ...points.map((point) => point.pivots)], Math.max(Math.floor(width / 110), 2));
  const up = (toZero ? fallingAxis : linearAxis)(values, 4);
  const x = (pivots) => pad.left + across.place(pivots) * (width - pad.left - pad.right);
  const y = (value) => height - pad.bottom - up.place(value) * (height - pad.top - pad.bottom);
  const line = points.map((point, i) => `${i ? "L" : "M"}${x(point.pivots).toFixed(1)} ${y(point[field]).toFixed(1)}`).join("");
  const at = Math.min(cursor ?? Infinity, points.length - 1);
  const shown = points[at];

  const onpointermove = (event) => {
    const distance = (point) => Math.abs(x(point.pivots) - (event.clientX - event.currentTarget.getBoundingClientRect().left));
    moveCursor(points.reduce((best, point, i) => (distance(point) < distance(points[best]) ? i : best), 0));
  };
  const onkeydown = (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by) moveCursor(Math.max(at + by, 0));
  };
  const leave = () => moveCursor(null);
  const label = `${title} against pivots, from ${number(values[0])} to ${number(values.at(-1))}`;
  return h("figure", { class: `plot ${field}` },
    h("figcaption", null, title, h("strong", null, number(shown[field], 10)),
      h("span", { class: "faint" }, `at pivot ${number(shown.pivots)}, ${duration(shown.seconds)}`)),
    svg("svg", { width, height, role: "img", "aria-label": label, tabindex: 0, onpointermove, onkeydown, onpointerleave: leave, onblur: leave },
      up.ticks.map((tick) => svg("g", { class: "tick" },
        svg("path", { d: `M${pad.left} ${y(tick)}H${width - pad.right}` }),
        svg("text", { x: pad.left - 8, y: y(tick) + 4, "text-anchor": "end" }, up.label(tick)))),
      across.ticks.map((tick) => svg("text", { x: x(tick), y: height - 6, "text-anchor": "middle" }, across.label(tick))),
      marks.filter((mark) => across.place(mark.pivots) <= 1).map((mark) => svg("g", { class: "mark" },
        svg("path", { d: `M${x(mark.pivots)} 2V${height - pad.bottom}` }),
        svg("text", { x: x(mark.pivots) + 5, y: 10 }, mark.label))),
      svg("path", { class: "line", d: line }),
      svg("circle", { cx: x(shown.pivots), cy: y(shown[field]), r: 4 })));
}
