// What the queue and a job's own view have in common: its state, and what can be done with it.
import { call, jobPath } from "./api.js";
import { h } from "./dom.js";
import { badge, outcomeBadge } from "./parts.js";
import { studyBadge } from "./study.js";
import { capitalized } from "./text.js";

const toastTime = 6000;

export const jobLink = (job) => `#/${jobPath(job.id)}`;

export const isFinished = (job) => job.state !== "queued" && job.state !== "running";

export function stateBadge(job) {
  if (job.state !== "done") return badge(job.state);
  return job.study ? studyBadge(job.study) : outcomeBadge(job.status, job.relaxed);
}

export function toast(message) {
  const element = h("p", null, message);
  document.getElementById("toasts").append(element);
  setTimeout(() => element.remove(), toastTime);
}

// act makes a call that changes a job, says how it went, and returns whether it worked.
export async function act(path, method, success) {
  try {
    await call(path, { method });
    toast(success);
    return true;
  } catch (error) {
    toast(capitalized(error.message));
    return false;
  }
}

// actionButton cancels a job that has yet to finish, and retries one that finished without an answer.
export function actionButton(job, refresh) {
  if (job.state === "done") return null;
  const [verb, outcome] = isFinished(job) ? ["retry", "is queued again"] : ["cancel", "is cancelled"];
  const onclick = (event) => event.detail < 2 && act(`${jobPath(job.id)}/${verb}`, "POST", `Job ${job.id} ${outcome}.`).then(refresh);
  return h("button", { class: "button", key: "action", "aria-label": `${capitalized(verb)} job ${job.id}`, onclick }, capitalized(verb));
}
