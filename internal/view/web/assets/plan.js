// The plot of a transport between points in two dimensions.
import { h, svg } from "./dom.js";
import { supplyText } from "./drawing.js";
import { card } from "./parts.js";
import { brief, counted, number } from "./text.js";

const planSize = { width: 1000, tallest: 620, lowest: 160, pad: 14 };
// Marks of one kind and size share a path, so thousands take a few elements.
const planSizes = 5;
// planReach is how near the pointer must be to a point to read it out.
const planReach = 24;

// planFrame returns the plot's height, and the place in it of a point. Both axes have one scale, so distances look true.
function planFrame({ points, globe }) {
  const span = (values) => [Math.min(...values), Math.max(...values)];
  const [[west, east], [south, north]] = [span(points.map((p) => p.x)), span(points.map((p) => p.y))];
  const narrowing = globe ? Math.max(Math.cos((south + north) * Math.PI / 360), 0.1) : 1;
  const { width, tallest, lowest, pad } = planSize;
  const fit = Math.min((width - 2 * pad) / ((east - west) * narrowing), (tallest - 2 * pad) / (north - south));
  const scale = Number.isFinite(fit) ? fit : 0;
  const height = Math.max(lowest, (north - south) * scale + 2 * pad);
  const at = ({ x, y }, turns = 0) => [width / 2 + (x + 360 * turns - (west + east) / 2) * narrowing * scale, height / 2 - (y - (south + north) / 2) * scale];
  const longitude = (x) => (globe && x > 180 ? x - 360 : x);
  const [across, up] = globe ? ["Longitude", "latitude"] : ["x", "y"];
  return { height, at, extent: `${across} ${number(longitude(west), 5)} to ${number(longitude(east), 5)}, ${up} ${number(south, 5)} to ${number(north, 5)}.` };
}

const planXY = (place) => place.map((value) => value.toFixed(1)).join(" ");

// routePath takes the short way round the globe, out at one edge and in at the other if need be.
function routePath({ from, to }, { points, globe }, at) {
  const [a, b] = [points[from], points[to]];
  const turns = globe ? Math.round((a.x - b.x) / 360) : 0;
  return `M${planXY(at(a))}L${planXY(at(b, turns))}${turns ? `M${planXY(at(a, -turns))}L${planXY(at(b))}` : ""}`;
}

// sizedPaths draws items with strokes from least to most wide. Areas go with amounts, and equal amounts are drawn thin.
function sizedPaths(kind, items, amountOf, [least, most], pathOf) {
  const amounts = items.map((item) => Math.abs(amountOf(item)));
  const [smallest, largest] = [Math.min(...amounts), Math.max(...amounts)];
  const paths = Array(planSizes).fill("");
  items.forEach((item, i) => {
    const share = largest > 1.01 * smallest ? Math.sqrt(amounts[i] / largest) : 0.25;
    paths[Math.round(share * (planSizes - 1))] += pathOf(item);
  });
  return paths.map((d, size) => d && svg("path", { class: kind, d, "stroke-width": least + (most - least) * size / (planSizes - 1) }));
}

function pointText(point, { globe }, has) {
  const place = globe ? [point.y, point.x > 180 ? point.x - 360 : point.x] : [point.x, point.y];
  return [
    `${point.name} at ${place.map((value) => number(value)).join(", ")}`, supplyText(point, number),
    has.flows && point.role !== 0 && `${point.role > 0 ? "sends" : "receives"} ${number(point.amount)}`, has.duals && `dual ${brief(point.dual, 6)}`,
  ].filter(Boolean).join(" · ");
}

// planCard plots an overview's plan. A click on a point gives its name to pick.
export function planCard({ plan, counts, has }, markedTitle, pick) {
  const { points, routes } = plan;
  const { height, at, extent } = planFrame(plan);
  const crowding = Math.min(1, Math.max(0.35, Math.sqrt(150 / points.length)));
  const kindOf = (point) => (point.marked ? "marked" : ["sink", "bystander", "source"][point.role + 1]);
  const kinds = { bystander: "Neither", sink: "Demand", source: "Supply", marked: markedTitle };
  const present = Object.keys(kinds).filter((kind) => points.some((point) => kindOf(point) === kind));
  const summary = [
    extent,
    routes.length < counts.flowing && `It shows the ${number(routes.length)} largest of the ${counted(counts.flowing, "flow")}.`,
    points.length < counts.nodes && `It shows ${number(points.length)} of the ${counted(counts.nodes, "point")}.`,
  ].filter(Boolean).join(" ");

  const nearest = (event) => {
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
    const distances = points.map((point) => at(point)).map(([x, y]) => Math.hypot(x - pointer.x, y - pointer.y));
    const least = Math.min(...distances);
    return least <= planReach ? distances.indexOf(least) : -1;
  };
  const readOut = (plot, i) => {
    const own = routes.filter((route) => route.from === i || route.to === i);
    plot.querySelector(".chosen.route").setAttribute("d", own.map((route) => routePath(route, plan, at)).join(""));
    plot.querySelector(".chosen.point").setAttribute("d", i < 0 ? "" : `M${planXY(at(points[i]))}h0`);
    plot.parentNode.querySelector("figcaption").textContent = i < 0 ? summary : pointText(points[i], plan, has);
  };
  const onclick = (event) => {
    const i = nearest(event);
    if (i >= 0) pick(points[i].name);
  };

  return card("Plan", h("ul", { class: "legend plan-key" }, present.toReversed().map((kind) => h("li", { class: kind }, kinds[kind]))),
    h("figure", { class: "plan" },
      svg("svg", {
        viewBox: `0 0 ${planSize.width} ${height}`, role: "img", "aria-label": `${counted(points.length, "point")} and ${counted(routes.length, "route")}`,
        onclick, onpointermove: (event) => readOut(event.currentTarget, nearest(event)), onpointerleave: (event) => readOut(event.currentTarget, -1),
      },
      sizedPaths("route", routes, (route) => route.flow, [0.8 * crowding, 5 * crowding], (route) => routePath(route, plan, at)),
      present.map((kind) => sizedPaths(`point ${kind}`, points.filter((point) => kindOf(point) === kind), (point) => point.amount,
        [7 * crowding, 16 * crowding], (point) => `M${planXY(at(point))}h0`)),
      svg("path", { class: "chosen route", "stroke-width": 2 }), svg("path", { class: "chosen point", "stroke-width": 10 })),
      h("figcaption", null, summary)));
}
