// The submitting of files, dropped or chosen. It goes on while other views are shown.
import { jobLink, toast } from "./actions.js";
import { jobPath, pause, upload } from "./api.js";
import { columnsForm, option } from "./columns.js";
import { h, patch } from "./dom.js";
import { meter } from "./parts.js";
import { capitalized, counted, number } from "./text.js";

const atOnce = 3;
const tries = 5;
const listed = 5;

// Each is {file, options, sent}, and at last has a job or an error. An error about columns comes with a form to settle them.
let uploads = [];
let senders = 0;

const pending = (entry) => !entry.job && !entry.error;
const progress = h("div", { class: "uploads", role: "status" });
const questions = h("div", { class: "questions" });
const chooser = h("input", {
  type: "file", multiple: true, hidden: true,
  onchange: () => { submit([...chooser.files]); chooser.value = ""; },
});
const field = (label, props) => h("label", null, label, h("input", { autocomplete: "off", ...props }));
const menu = (label, name, options) =>
  h("label", null, label, h("select", { name }, Object.entries(options).map(([value, text]) => option(value, text))));
const settings = h("form", { onsubmit: (event) => event.preventDefault() },
  field("Batch", { name: "batch", maxlength: 200, placeholder: "none" }),
  field("Priority", { name: "priority", type: "number", placeholder: "0" }),
  field("Time limit", { name: "time_limit", placeholder: "such as 30s" }),
  menu("Objective", "sense", { "": "as the file says", min: "minimise", max: "maximise" }),
  menu("Decimal mark", "decimal", { "": "as the numbers show", point: "point", comma: "comma" }),
  h("label", { class: "check" }, h("input", { name: "relax", type: "checkbox", value: "true" }), "Relax if infeasible"));

export const submitPanel = h("section", { class: "drop", "aria-label": "Submit" },
  h("div", { class: "invite" },
    h("p", null, h("strong", null, "Drop files here to solve them"), "Tables, DIMACS, CALVIN, MPS, LP, JSON or .gfn, plain or compressed."),
    h("button", { class: "button primary", onclick: () => chooser.click() }, "Choose files"), chooser),
  h("details", null, h("summary", null, "Options"), settings),
  progress, questions);

const chosenOptions = () => Object.fromEntries(new FormData(settings));

function submit(files) {
  const options = chosenOptions();
  uploads = [...(uploads.some(pending) ? uploads : []), ...files.map((file) => ({ file, options }))];
  start();
}

function start() {
  render();
  while (senders < atOnce && uploads.some((entry) => entry.sent == null)) sendAll();
}

async function sendAll() {
  senders++;
  for (let entry; (entry = uploads.find((other) => other.sent == null));) {
    entry.sent = 0;
    await send(entry);
    render();
  }
  senders--;
  dispatchEvent(new Event("submitted"));
}

async function send(entry) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  for (let attempt = 1; pending(entry); attempt++) {
    try {
      entry.job = await upload(entry.file, entry.options, key, (sent) => { entry.sent = sent; render(); });
    } catch (error) {
      if (error.passing && attempt < tries) await pause(500 * attempt);
      else refuse(entry, error);
    }
  }
}

function refuse(entry, { message, columns }) {
  entry.error = message.includes(entry.file.name) ? message : `${entry.file.name}: ${message}`;
  if (!columns?.length) return;
  const again = (column) => {
    uploads[uploads.indexOf(entry)] = { file: entry.file, options: { ...entry.options, column } };
    start();
  };
  entry.form = h("section", { "aria-label": `Columns of ${entry.file.name}` },
    h("p", null, h("strong", null, `Which column of ${entry.file.name} is what?`)), columnsForm(columns, entry.options.column, "Solve", again));
}

// correctionForm solves a job's problem again, as a new job, with other roles for its columns.
export function correctionForm(job) {
  const { problem } = job;
  const again = async (column) => {
    const reply = await fetch(`v1/${jobPath(job.id)}/problem`).catch(() => null);
    if (!reply?.ok) return toast("The problem could not be fetched.");
    const { name, batch, priority, relaxed: relax } = job;
    const { format, encoding, decimal, sense } = problem;
    const options = { ...chosenOptions(), name, batch, priority, relax, format, encoding, decimal, sense, column };
    const entry = { file: new File([await reply.blob()], problem.file), options, sent: 0 };
    await send(entry);
    if (entry.job) return (location.hash = jobLink(entry.job));
    if (!entry.form) return toast(capitalized(entry.error));
    uploads.push(entry); // where its question is asked
    render();
    location.hash = "#/jobs";
  };
  return problem.columns && columnsForm(problem.columns, problem.column_choices, "Solve again with these", again);
}

function render() {
  const jobs = uploads.filter((entry) => entry.job).map((entry) => entry.job);
  const refused = uploads.filter((entry) => entry.error);
  const busy = uploads.some(pending);
  const size = (weight) => uploads.reduce((sum, entry) => sum + entry.file.size * weight(entry), 0);
  const summary = busy
    ? [`Submitting: ${number(jobs.length + refused.length)} of ${counted(uploads.length, "file")}`, meter(size((entry) => entry.sent ?? 0) / size(() => 1))]
    : [
      `Submitted ${counted(jobs.length, "job")}${refused.length ? `; ${counted(refused.length, "file")} refused` : ""}.`,
      jobs.length <= listed && jobs.map((job) => h("a", { href: jobLink(job) }, job.name)),
      h("button", { class: "link quiet", onclick: () => { uploads = []; render(); } }, "Dismiss"),
    ];
  patch(progress, uploads.length > 0 && [h("p", null, summary), refused.map((entry) => h("p", { class: "refused" }, entry.error))]);
  // One question at a time, and never redrawn while it is being answered.
  const form = refused.find((entry) => entry.form)?.form;
  if (questions.firstChild !== (form ?? null)) questions.replaceChildren(...(form ? [form] : []));
}

// A file may be dropped anywhere while the panel is shown. Elsewhere a drop does nothing, which beats leaving the page.
const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = submitPanel.isConnected ? "copy" : "none";
  submitPanel.classList.add("over");
});
addEventListener("dragleave", () => submitPanel.classList.remove("over"));
addEventListener("drop", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  submitPanel.classList.remove("over");
  if (submitPanel.isConnected) submit([...event.dataTransfer.files]);
});
addEventListener("beforeunload", (event) => uploads.some(pending) && event.preventDefault());
