// The calls to the coordinator that served the page.

const unreachable = "This coordinator does not answer.";

// Refusal is a call that failed. Its status is 0 if there was no answer.
export class Refusal extends Error {
  constructor(status, message, columns) {
    super(message || `The coordinator answered ${status}.`);
    this.status = status;
    this.columns = columns; // of a table whose meaning is in doubt
    if (status === 401) dispatchEvent(new Event("unauthorized"));
  }

  // passing is set if the same call may succeed in a moment.
  get passing() {
    return this.status === 0 || this.status >= 502 && this.status <= 504;
  }
}

// queryString leaves out the values that are not set, and repeats the name of a list.
export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((item) => [name, item]));
  const query = new URLSearchParams(pairs.filter(([, value]) => value)).toString();
  return query && `?${query}`;
}

export async function call(path, options) {
  let response, reply;
  try {
    response = await fetch(`v1/${path}`, options);
    reply = await response.text();
  } catch {
    throw new Refusal(0, unreachable);
  }
  return decode(response.status, reply);
}

function decode(status, text) {
  let reply = null;
  try {
    reply = JSON.parse(text);
  } catch {
    // No content, or a proxy's own page.
  }
  if (status >= 300) throw new Refusal(status, reply?.error, reply?.columns);
  return reply;
}

export const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

// upload submits a file, and shows progress the part of it that was sent. Repeated with the same key, it makes one job.
export async function upload(file, options, key, progress) {
  const request = new XMLHttpRequest();
  request.open("POST", `v1/jobs${queryString({ ...options, file: file.name })}`);
  request.setRequestHeader("Idempotency-Key", key);
  request.setRequestHeader("Content-Type", "application/octet-stream");
  request.upload.onprogress = (event) => progress(event.loaded / event.total);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(file);
  });
  if (request.status === 0) throw new Refusal(0, "The file could not be read, or this coordinator does not answer.");
  return decode(request.status, request.responseText);
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// poll calls refresh now and at every interval while the tab can be seen, until signal is aborted. It returns a
// function that refreshes at once. Only the latest call goes on: refresh must check the signal that it is given.
export function poll(signal, interval, refresh) {
  let latest;
  async function run() {
    latest?.abort();
    latest = new AbortController();
    const current = AbortSignal.any([signal, latest.signal]);
    const error = await refresh(current).then(() => null, (failure) => failure);
    if (current.aborted) return;
    dispatchEvent(new CustomEvent("polled", { detail: error }));
    do await pause(interval()); while (document.hidden && !current.aborted);
    if (!current.aborted) run();
  }
  run();
  return run;
}
