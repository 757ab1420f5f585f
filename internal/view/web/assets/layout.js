// A layered layout, from left to right, after Sugiyama. Nodes stand in the even columns. Each arc has a waypoint in
// every column that it crosses, one of which is as large as its label, so that nothing is drawn over anything else.

const columnGap = 26;
const rowGap = 12;
const sweeps = 12;

// layOut places boxes {width, height} and links {from, to, label}. An end is a box, or null for outside, and a label
// is a box too. Boxes get their centres, x and y. Links get a route of boxes from left to right, and backward if that
// runs from head to tail.
export function layOut(boxes, links) {
  const inner = links.filter((link) => link.from && link.to && link.from !== link.to);
  rank(orient(boxes, inner), inner);
  const columns = fillColumns(boxes, links);
  untangle(columns);
  return { width: placeColumns(columns), height: placeRows(columns) };
}

// orient turns round the links that close cycles, and returns the boxes in an order in which all links run forward.
function orient(boxes, links) {
  const order = [];
  const seen = new Set();
  const visit = (box) => {
    if (seen.has(box)) return;
    seen.add(box);
    for (const link of links) if (link.from === box) visit(link.to);
    order.unshift(box);
  };
  const sources = boxes.filter((box) => !links.some((link) => link.to === box));
  [...sources, ...boxes].forEach(visit);
  for (const link of links) {
    link.backward = order.indexOf(link.from) > order.indexOf(link.to);
    [link.left, link.right] = link.backward ? [link.to, link.from] : [link.from, link.to];
  }
  return order;
}

// rank puts each box as far left as it can go, and then moves it right if that shortens more links than it lengthens.
function rank(order, links) {
  const before = (box) => links.filter((link) => link.right === box).map((link) => link.left.column);
  const after = (box) => links.filter((link) => link.left === box).map((link) => link.right.column);
  for (const box of order) box.column = Math.max(0, ...before(box)) + 2;
  for (const box of order.toReversed()) {
    if (after(box).length > before(box).length) box.column = Math.min(...after(box)) - 2;
  }
}

function fillColumns(boxes, links) {
  const columns = [];
  const add = (box, column) => {
    Object.assign(box, { column, lefts: [], rights: [] });
    (columns[column] ??= []).push(box);
    return box;
  };
  for (const box of boxes) add(box, box.column);
  for (const link of links) {
    if (link.left) {
      link.route = [link.left, add(link.label, link.left.column + 1)];
      for (let c = link.left.column + 2; c < link.right.column; c++) link.route.push(add({ width: 0, height: 4 }, c));
      link.route.push(link.right);
    } else if (link.from) {
      link.route = [link.from, add(link.label, link.from.column + 1)];
    } else {
      link.route = [add(link.label, (link.to?.column ?? 2) - 1), link.to].filter(Boolean);
    }
    link.route.slice(1).forEach((box, i) => {
      box.lefts.push(link.route[i]);
      link.route[i].rights.push(box);
    });
  }
  return columns.filter(Boolean);
}

const meanOf = (values, fallback) => (values.length ? values.reduce((a, b) => a + b) / values.length : fallback);

// untangle sorts each column by the mean place of its neighbours, to and fro, and keeps the order with the fewest crossings.
function untangle(columns) {
  const renumber = (column) => column.forEach((box, i) => (box.place = (i + 0.5) / column.length));
  columns.forEach(renumber);
  let best = { crossings: Infinity };
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const side = sweep % 2 ? "rights" : "lefts";
    for (const column of sweep % 2 ? columns.toReversed() : columns) {
      for (const box of column) box.pull = meanOf(box[side].map((other) => other.place), box.place);
      renumber(column.sort((a, b) => a.pull - b.pull));
    }
    const crossings = columns.reduce((sum, column) => sum + crossingsAfter(column), 0);
    if (crossings < best.crossings) best = { crossings, columns: columns.map((column) => [...column]) };
  }
  best.columns.forEach((column, i) => (columns[i] = column));
}

function crossingsAfter(column) {
  const ends = column.flatMap((box) => box.rights.map((other) => other.place).sort((a, b) => a - b));
  return ends.reduce((sum, end, i) => sum + ends.slice(0, i).filter((earlier) => earlier > end).length, 0);
}

// placeColumns gives each box its column's width as its span. A crowded column gets more room for the curves to it.
function placeColumns(columns) {
  let x = 0;
  columns.forEach((column, i) => {
    if (i > 0) x += columnGap + 3 * Math.min(Math.max(column.length, columns[i - 1].length), 30);
    const span = Math.max(...column.map((box) => box.width));
    for (const box of column) Object.assign(box, { x: x + span / 2, span });
    x += span;
  });
  return x;
}

// placeRows draws each box towards its neighbours, again and again, which straightens the links.
function placeRows(columns) {
  const all = columns.flat();
  for (const column of columns) spread(column, () => 0);
  for (let sweep = 0; sweep < 4 * sweeps; sweep++) {
    for (const column of sweep % 2 ? columns.toReversed() : columns) {
      spread(column, (box) => meanOf([...box.lefts, ...box.rights].map((other) => other.y), box.y));
    }
  }
  const top = Math.min(...all.map((box) => box.y - box.height / 2));
  for (const box of all) box.y -= top;
  return Math.max(...all.map((box) => box.y + box.height / 2));
}

// spread puts a column's boxes as near to where they want to be as their order allows: those that would overlap move as a block.
function spread(column, wanted) {
  const blocks = [];
  let stacked = 0;
  for (const box of column) {
    box.inStack = stacked + box.height / 2;
    stacked += box.height + rowGap;
    let block = { boxes: [box], shift: wanted(box) - box.inStack };
    while (blocks.length && blocks.at(-1).shift > block.shift) {
      const above = blocks.pop();
      const boxes = [...above.boxes, ...block.boxes];
      block = { boxes, shift: (above.shift * above.boxes.length + block.shift * block.boxes.length) / boxes.length };
    }
    blocks.push(block);
  }
  for (const { boxes, shift } of blocks) for (const box of boxes) box.y = box.inStack + shift;
}
