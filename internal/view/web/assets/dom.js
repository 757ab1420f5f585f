// Elements, and their update in place. A string is always a text node, never markup.

function build(element, props, children) {
  element.props = props ?? {};
  applyProps(element, {});
  element.append(...flatten(children));
  return element;
}

const flatten = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// applyProps takes the element from the props that it had to element.props.
function applyProps(element, old) {
  for (const name of Object.keys({ ...old, ...element.props })) {
    const value = element.props[name];
    if (name === "value") {
      if (element.value !== value) element.value = value;
    } else if (value === old[name] || name === "key") continue;
    else if (name.startsWith("on")) element[name] = value ?? null;
    else if (name === "style") element.style.cssText = value ?? ""; // the policy forbids the attribute
    else if (value == null || (value === false && !name.startsWith("aria-"))) element.removeAttribute(name);
    else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
}

export const h = (tag, props, ...children) => build(document.createElement(tag), props, children);

export const svg = (tag, props, ...children) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), props, children);

export const classes = (...names) => names.filter(Boolean).join(" ");

// patch gives parent these children, and keeps the elements that are there already, so that the focus, a selection and
// a scroll position outlast a refresh. An element with a key is only ever reused for the same key.
export function patch(parent, ...children) {
  const spare = [...parent.childNodes];
  const wanted = flatten(children).map((child) => {
    const fresh = child instanceof Node ? child : document.createTextNode(child);
    const at = spare.findIndex((old) => old.nodeName === fresh.nodeName && old.props?.key === fresh.props?.key);
    return at < 0 ? fresh : become(spare.splice(at, 1)[0], fresh);
  });
  for (const old of spare) old.remove();
  wanted.forEach((child, i) => {
    if (parent.childNodes[i] !== child) parent.insertBefore(child, parent.childNodes[i] ?? null);
  });
}

function become(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  const before = old.props ?? {};
  old.props = fresh.props;
  applyProps(old, before);
  patch(old, ...fresh.childNodes);
  return old;
}
