// The submitting of files, dropped or chosen. It goes on while other views are shown.
import { jobLink } from "./actions.js";
import { pause, upload } from "./api.js";
import { h, patch } from "./dom.js";
import { meter } from "./parts.js";
import { counted, number } from "./text.js";

const atOnce = 3;
const tries = 5;
const listed = 5;

// Each is {file, options, sent}, and at last has a job or an error.
let uploads = [];
let senders = 0;

const pending = (entry) => !entry.job && !entry.error;
const progress = h("div", { class: "uploads", role: "status" });
const chooser = h("input", {
  type: "file", multiple: true, hidden: true,
  onchange: () => { submit([...chooser.files]); chooser.value = ""; },
});
const field = (label, props) => h("label", null, label, h("input", { autocomplete: "off", ...props }));
const settings = h("form", { onsubmit: (event) => event.preventDefault() },
  field("Batch", { name: "batch", maxlength: 200, placeholder: "none" }),
  field("Priority", { name: "priority", type: "number", placeholder: "0" }),
  field("Time limit", { name: "time_limit", placeholder: "such as 30s" }),
  h("label", { class: "check" }, h("input", { name: "relax", type: "checkbox", value: "true" }), "Relax if infeasible"));

export const submitPanel = h("section", { class: "drop", "aria-label": "Submit" },
  h("div", { class: "invite" },
    h("p", null, h("strong", null, "Drop files here to solve them"), "Tables, DIMACS, CALVIN, MPS, LP, JSON or .gfn, plain or compressed."),
    h("button", { class: "button primary", onclick: () => chooser.click() }, "Choose files"), chooser),
  h("details", null, h("summary", null, "Options"), settings),
  progress);

function submit(files) {
  const options = Object.fromEntries(new FormData(settings));
  uploads = [...(uploads.some(pending) ? uploads : []), ...files.map((file) => ({ file, options }))];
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
      else entry.error = error.message.includes(entry.file.name) ? error.message : `${entry.file.name}: ${error.message}`;
    }
  }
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
