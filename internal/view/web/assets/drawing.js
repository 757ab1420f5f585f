// The drawing of a small network.
import { classes, h, svg } from "./dom.js";
import { layOut } from "./layout.js";
import { card } from "./parts.js";
import { brief, number } from "./text.js";

const margin = 14;
const arrowLength = 9;
const portGap = 11;
const loopDepth = 22;
const longestLabel = 26;
// A drawing grows or shrinks to fit, within these, and then scrolls.
const [leastScale, mostScale] = [0.72, 1.1];

let ruler;

function textWidth(text, font) {
  ruler ??= document.createElement("canvas").getContext("2d");
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

function clipped(name) {
  const letters = [...name];
  return letters.length > longestLabel ? `${letters.slice(0, 14).join("")}…${letters.slice(15 - longestLabel).join("")}` : name;
}

// supplyText words a node's row, with format for its numbers.
export function supplyText({ lower, upper }, format) {
  if (lower == null || (lower === 0 && upper === 0)) return "";
  if (lower === -Infinity && upper === Infinity) return "free";
  const [word, least, most] = upper <= 0 ? ["demand", -upper, -lower] : ["supply", lower, upper];
  if (least === most) return `${word} ${format(least)}`;
  if (most === Infinity) return `${word} ≥ ${format(least)}`;
  return least === -Infinity ? `${word} ≤ ${format(most)}` : `${word} ${format(least)} to ${format(most)}`;
}

function nodeBox(node, arcs, has) {
  const name = clipped(node.name);
  const details = [supplyText(node, brief), has.duals && `dual ${brief(node.dual)}`].filter(Boolean);
  const degree = (end) => arcs.filter((arc) => arc[end] === node.number - 1).length;
  return {
    node, name, details, ports: { left: [], right: [] },
    width: 24 + Math.max(16, textWidth(name, "600 13px"), ...details.map((line) => textWidth(line, "11.5px"))),
    height: Math.max(32 + 15 * details.length, portGap * (Math.max(degree("tail"), degree("head")) + 1)),
  };
}

function arcLabel(arc, has) {
  const capacity = arc.upper < Infinity;
  const bounds = arc.lower === arc.upper ? `= ${brief(arc.lower)}`
    : [arc.lower !== 0 && `≥ ${brief(arc.lower)}`, capacity && `≤ ${brief(arc.upper)}`].filter(Boolean).join(", ");
  const amount = has.flows ? brief(arc.flow) + (capacity ? ` of ${brief(arc.upper)}` : "") : bounds;
  const factors = [arc.tail >= 0 && arc.take !== 1 && `takes ${brief(arc.take)}`, arc.head >= 0 && arc.gain !== 1 && `×${brief(arc.gain)}`];
  const gain = factors.filter(Boolean).join(" ");
  const name = clipped(arc.tail < 0 && arc.from ? arc.from : arc.head < 0 && arc.to ? arc.to : arc.name.replace(/^k=0$/, ""));
  const loop = arc.tail >= 0 && arc.tail === arc.head;
  const width = Math.max(20, textWidth(name, "11px"), textWidth(`${amount} ${gain}`, "600 11.5px"));
  const stub = arc.tail < 0 || arc.head < 0;
  return { amount, gain, name, loop, width: width + (stub || loop ? 24 : 4), height: loop ? 2 * loopDepth + 12 : name ? 40 : 26 };
}

// placePorts spreads the ends of links down each side of a node, in the order of where they lead.
function placePorts(boxes, links) {
  for (const link of links) {
    const [first, last] = [link.route[0], link.route.at(-1)];
    const attach = (box, side, toward) => {
      const port = { x: box.x + (side === "left" ? -box.width : box.width) / 2, toward };
      box.ports[side].push(port);
      return port;
    };
    if (first.node) link.start = attach(first, "right", link.route[1].y);
    if (last.node) link.end = attach(last, "left", link.route.at(-2).y);
    if (link.label.loop) link.end = attach(first, "right", link.label.y + loopDepth);
  }
  for (const box of boxes) {
    for (const ports of Object.values(box.ports)) {
      const gap = Math.min(box.height / (ports.length + 1) + 3, box.height / ports.length);
      ports.sort((a, b) => a.toward - b.toward).forEach((port, i) => (port.y = box.y + (i - (ports.length - 1) / 2) * gap));
    }
  }
}

// course returns the points of a link from tail to head. It runs level through each column, and curves between them.
function course({ route, label, start, end, backward }) {
  const across = (box) => [[box.x - box.span / 2, box.y], [box.x + box.span / 2, box.y]];
  const points = route.filter((box) => !box.node).flatMap(across);
  if (start) points.unshift([start.x, start.y], [route[0].x + route[0].span / 2, start.y]);
  if (label.loop) {
    points.push(...across(label).reverse().map(([x, y]) => [x, y + loopDepth]), [route[0].x + route[0].span / 2, end.y]);
  } else if (end) {
    points.push([route.at(-1).x - route.at(-1).span / 2, end.y]);
  }
  if (end) points.push([end.x, end.y]);
  return backward ? points.reverse() : points;
}

function curveThrough(points) {
  return points.map(([x, y], i) => {
    if (i === 0) return `M${x} ${y}`;
    const [lastX, lastY] = points[i - 1];
    const bend = lastX === x && lastY !== y ? x + loopDepth * 0.6 : (lastX + x) / 2;
    return `C${bend} ${lastY} ${bend} ${y} ${x} ${y}`;
  }).join("");
}

function drawLink(link, largest, has) {
  const { arc, label } = link;
  const points = course(link);
  const [tipX, tipY] = points.pop();
  const heading = link.backward || label.loop ? -1 : 1;
  const baseX = tipX - heading * arrowLength;
  if ((points.at(-1)[0] - baseX) * heading >= 0) points.pop();
  const width = arc.flow ? 1.5 + 4.5 * Math.abs(arc.flow) / largest : arc.marked ? 2.5 : 1.25;
  const barb = 3.5 + width / 2;
  const kind = arc.marked ? "marked" : arc.saturated ? "saturated" : arc.flow !== 0 && "flowing";
  const ends = `${arc.from || "outside"} → ${arc.to || "outside"}`;
  const facts = [has.flows && `flow ${number(arc.flow)}`, `bounds ${number(arc.lower)} to ${number(arc.upper)}`, `gain ${number(arc.gain)}`];
  return svg("g", { class: classes("arc", kind, has.flows && !kind && "idle") },
    svg("title", null, [`Arc ${arc.number} ${arc.name}`, ends, ...facts.filter(Boolean), `cost ${number(arc.cost)}`].join("\n")),
    svg("path", { class: "line", d: curveThrough([...points, [baseX, tipY]]), "stroke-width": width }),
    svg("path", { class: "tip", d: `M${tipX} ${tipY}L${baseX} ${tipY - barb}V${tipY + barb}Z` }),
    arc.tail < 0 && svg("circle", { cx: points[0][0], cy: points[0][1], r: 3.5 }),
    svg("text", { class: "name", x: label.x, y: label.y + 13 + width / 2 }, label.name),
    svg("text", { class: "amount", x: label.x, y: label.y - 5 - width / 2 }, label.amount, svg("tspan", null, ` ${label.gain}`)));
}

function drawNode({ node, name, details, x, y, width, height }, pick) {
  const top = y + 4.5 - 7.5 * details.length;
  const onkeydown = (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), pick(node.name));
  const props = { tabindex: 0, role: "button", "aria-label": `${node.name}: list its arcs`, onclick: () => pick(node.name), onkeydown };
  return svg("g", { class: classes("node", node.marked && "marked"), ...props },
    svg("title", null, node.name),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 8 }),
    svg("text", { class: "name", x, y: top }, name),
    details.map((line, i) => svg("text", { x, y: top + 15 * (i + 1) + 1 }, line)));
}

function legend(arcs, has, markedTitle) {
  const entry = (kind, text, present) => arcs.some(present) && h("li", { class: kind }, text);
  return h("ul", { class: "legend" },
    entry("flowing", "Flow", (arc) => arc.flow !== 0 && !arc.saturated && !arc.marked),
    entry("saturated", "Saturated", (arc) => arc.saturated && !arc.marked),
    entry("idle", "Idle", (arc) => has.flows && arc.flow === 0 && !arc.saturated && !arc.marked),
    entry("marked", markedTitle, (arc) => arc.marked));
}

// drawingCard draws an overview's network. Choosing a node calls pick with its name.
export function drawingCard({ drawing: { shows, nodes, arcs }, has }, markedTitle, pick) {
  const boxes = new Map(nodes.map((node) => [node.number - 1, nodeBox(node, arcs, has)]));
  const links = arcs.map((arc) => ({ arc, from: boxes.get(arc.tail), to: boxes.get(arc.head), label: arcLabel(arc, has) }));
  const size = layOut([...boxes.values()], links);
  placePorts(boxes.values(), links);
  const [width, height] = [size.width + 2 * margin, size.height + 2 * margin];
  const largest = Math.max(...arcs.map((arc) => Math.abs(arc.flow)));
  const title = { all: "Network", flowing: "The arcs that carry flow", marked: `The part that is ${markedTitle.toLowerCase()}` }[shows];
  return card(title, legend(arcs, has, markedTitle), h("div", { class: "drawing scroll", tabindex: 0, role: "group", "aria-label": "Drawing" },
    svg("svg", { viewBox: `${-margin} ${-margin} ${width} ${height}`, style: `max-width: ${mostScale * width}px; min-width: ${leastScale * width}px` },
      links.map((link) => drawLink(link, largest, has)),
      [...boxes.values()].map((box) => drawNode(box, pick)))));
}
