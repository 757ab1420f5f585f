// The start of the page: the session, the bar, and the choice of a view by the address.
import { toast } from "./actions.js";
import { call, pause } from "./api.js";
import { showCluster } from "./cluster.js";
import { h, patch } from "./dom.js";
import { showJob } from "./job.js";
import { showQueue } from "./queue.js";
import { capitalized } from "./text.js";

const [bar, trouble, root] = ["bar", "trouble", "view"].map((id) => document.getElementById(id));
let session;
let leaving;

function setSession(latest) {
  session = latest;
  show();
}

function show() {
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  const address = new URL(location.hash.replace(/^#[/\\]*/, "./"), "http://page/");
  const [, section, id] = address.pathname.split("/");
  root.replaceChildren();
  patch(trouble);
  showBar(section === "cluster" ? "cluster" : "jobs");
  if (!session.signed_in) showSignIn();
  else if (section === "cluster") showCluster(root, signal);
  else if (id) showJob(root, signal, id);
  else showQueue(root, signal, address.searchParams);
}

function showBar(current) {
  const link = (section) => h("a", { href: `#/${section}`, "aria-current": section === current ? "page" : null }, capitalized(section));
  const signOut = () => call("session", { method: "DELETE" }).then(setSession, (error) => toast(error.message));
  patch(bar, h("div", null,
    h("span", { class: "brand" }, h("img", { src: "assets/icon.svg", alt: "", width: 24, height: 24 }), h("span", null, "gainflow")),
    session.signed_in && h("nav", { "aria-label": "Views" }, link("jobs"), link("cluster")),
    session.signed_in && session.secured && h("button", { class: "link quiet", onclick: signOut }, "Sign out")));
}

function showSignIn() {
  const token = h("input", { type: "password", name: "token", required: true, autocomplete: "current-password" });
  const refusal = h("p", { class: "refused", role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    call("session", { method: "POST", body: JSON.stringify({ token: token.value }) }).then(setSession, (error) => {
      patch(refusal, capitalized(error.message));
      token.select();
    });
  };
  document.title = "Sign in · gainflow";
  root.append(h("form", { class: "card sign-in", onsubmit },
    h("h1", null, "Sign in"),
    h("p", { class: "faint" }, "The token is in ", h("code", null, "client.token"), ", among the cluster's credentials."),
    h("label", null, "Token", token), refusal,
    h("button", { class: "button primary" }, "Sign in")));
  token.focus();
}

function showTrouble(error) {
  const advice = error?.passing && " What is shown may be out of date. The page keeps trying, and any other coordinator serves it too.";
  patch(trouble, error && h("p", null, capitalized(error.message).replace(/\.?$/, "."), advice));
}

while (!session) session = await call("session").catch((error) => (showTrouble(error), pause(1000)));
show();
addEventListener("polled", (event) => showTrouble(event.detail));
addEventListener("unauthorized", () => session.signed_in && setSession({ secured: true, signed_in: false }));
addEventListener("hashchange", () => {
  show();
  if (session.signed_in) root.focus({ preventScroll: true });
});
