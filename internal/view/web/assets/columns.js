// Which column of a model's tables was read as what and, where the model can be read again, the form that corrects it.
import { h } from "./dom.js";
import { card, table } from "./parts.js";
import { capitalized } from "./text.js";

// These are format.Roles.
const gainRoles = "gain gain_percent gain_fraction loss loss_percent loss_fraction";
const amountRoles = "supply demand min_supply max_supply min_demand max_demand";
const columnRoles = {
  arcs: `from to cost profit capacity lower ${gainRoles} take name ${amountRoles} ignore`,
  nodes: `node ${amountRoles} at_most at_least relation capacity throughput node_cost ignore`,
  matrix: `cost profit capacity lower ${gainRoles} ignore`,
  sheet: "ignore",
};

// option sets the value last, since an empty one would otherwise give way to the text.
export const option = (value, text, selected) => Object.assign(h("option", { selected }, text), { value });

const roleOf = ({ role, percent }) => (percent ? `${role}_percent` : role);
const roleLabel = (role) => (role === "ignore" ? "ignored" : role.replace("_percent", ", in per cent").replace("_fraction", ", as it stands").replace("_", " "));
const targetOf = ({ cell, heading }) => cell || heading;

function columnsTable(columns, roleCell) {
  return table("Columns as read", [
    { title: "Table", cell: (column) => capitalized(column.table) },
    { title: "Column", cell: ({ heading, cell }) => [heading, cell && h("span", { class: "faint" }, ` ${cell}`)] },
    { title: "Read as", cell: roleCell },
  ], columns);
}

// columnsForm lets each column be given another role. It calls correct with the earlier choices and the new, each ROLE=HEADING.
export function columnsForm(columns, earlier, action, correct) {
  const selects = new Map();
  // An arc has one column for each role, so the one that had it gives way.
  const displace = (column) => {
    for (const [other, select] of selects) {
      const same = select.value.split(/_percent|_fraction/)[0] === selects.get(column).value.split(/_percent|_fraction/)[0];
      if (other !== column && column.table === "arcs" && other.table === "arcs" && same) select.value = "ignore";
    }
  };
  for (const column of columns) {
    const roles = (columnRoles[column.table] ?? "ignore").split(" ");
    selects.set(column, h("select", { required: true, "aria-label": `Read ${targetOf(column)} as`, onchange: () => displace(column) },
      !column.role && option("", "Choose…", true),
      roles.map((role) => option(role, roleLabel(role), role === roleOf(column)))));
  }
  const onsubmit = (event) => {
    event.preventDefault();
    const changed = [...selects].filter(([column, select]) => select.value !== roleOf(column));
    correct([...earlier ?? [], ...changed.map(([column, select]) => `${select.value}=${targetOf(column)}`)]);
  };
  return h("form", { class: "columns", onsubmit },
    columnsTable(columns, (column) => selects.get(column)),
    h("footer", null, h("button", { class: "button primary" }, action)));
}

// columnsCard shows the columns, in a form if one is given.
export function columnsCard(columns, form) {
  return columns?.length > 0 && card("Columns", null, form ?? columnsTable(columns, (column) => roleLabel(roleOf(column))));
}
