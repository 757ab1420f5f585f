// Numbers, sizes and times, as people read them.

const formats = new Map();

function formatted(x, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  return formats.get(key).format(x);
}

// number keeps every digit before the point, and of those after it as many as make up the significant digits.
export function number(x, digits = 7) {
  if (x == null) return "";
  const size = Math.abs(x);
  if (size === Infinity) return x > 0 ? "∞" : "-∞";
  if (size === 0) return "0";
  if (size >= 1e15 || size < 1e-5) return Number(x.toPrecision(digits)).toExponential().replace("+", "");
  return formatted(x, size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

// brief is for where there is little room: 1.23M.
export function brief(x, digits = 3) {
  const size = Math.abs(x);
  return size < 1e4 || size >= 1e15 ? number(x, digits) : formatted(x, { notation: "compact", maximumSignificantDigits: digits });
}

export const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

export const capitalized = (word) => word.charAt(0).toUpperCase() + word.slice(1);

export const percent = (part) => formatted(part, { style: "percent", maximumFractionDigits: part < 0.1 ? 1 : 0 });

export function bytes(n) {
  const power = Math.min(Math.floor(Math.log2(Math.max(n, 1)) / 10), 5);
  return `${number(n / 1024 ** power, 3)} ${["B", "KiB", "MiB", "GiB", "TiB", "PiB"][power]}`;
}

export function duration(seconds) {
  if (seconds < 0.9995) return `${number(Math.max(seconds, 0) * 1000, seconds < 0.01 ? 2 : 3)} ms`;
  if (seconds < 60) return `${number(seconds, 3)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export const secondsBetween = (from, to) => ((to ? Date.parse(to) : Date.now()) - Date.parse(from)) / 1000;

export function ago(time) {
  const seconds = secondsBetween(time);
  for (const [unit, size] of [["d", 86400], ["h", 3600], ["min", 60]]) {
    if (seconds >= size) return `${Math.floor(seconds / size)} ${unit} ago`;
  }
  return "just now";
}

export const clock = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
