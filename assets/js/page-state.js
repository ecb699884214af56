// The page state, all of which is in the URL. An edit goes to Python, which replies with the new
// state and a description of its page.
import { ask, isAsking } from "./channels.js";
import { emit, on } from "./events.js";
import { messages } from "./messages.js";
import { showNotice } from "./notice.js";
import { addressIn, linkTo } from "./urls.js";

const LEAVING = ["do.page", "do.open", "do.example", "do.as_text", "model", "equations"];
let confirmed = { path: "/", query: "" };
let edits = [];
let shownPath = null;
let digests = {};
let addsHistory = false;
let returningTo = null; // after Back, how far down the page had been scrolled

/** Counts the states asked for, so that a panel knows whether it is up to date. */
export let version = 0;

/** The last reply on the `page` channel. */
export let page = { values: {}, limits: {} };

/** What Python needs to work out the page state, with a trial edit if there is one. */
export const pageState = (trial) => ({ ...confirmed, edits: trial ? [...edits, trial] : edits });

/** Change scenario keys or settings, or do an action. A quiet edit adds no history entry. */
export function edit(changes, { quiet = false } = {}) {
  const detail = { changes, quiet };
  emit("editing", detail);
  edits = [...edits, detail.changes];
  addsHistory ||= !detail.quiet;
  askForPage(changes);
}

/** Forget that an edit of this control was refused. */
export function forgetRefusal(name) {
  if (page.refused?.name === name) page = { ...page, refused: null };
}

export function readUrl() {
  emit("leaving");
  confirmed = addressIn(location);
  edits = [];
  addsHistory = false;
  returningTo = history.state?.scrollY ?? null;
  askForPage(null);
}

function askForPage(changes) {
  version += 1;
  ask("page", { ...pageState(), shown: shownPath, digests }, adopt);
  const mayLeave = !changes || LEAVING.some((name) => name in changes);
  emit("changed", { changes, mayLeave });
}

/** The edits are dropped, so the controls and plots go back to the last good state. */
function giveUp(failure) {
  if (shownPath) {
    version += 1;
    emit("changed", { changes: null, mayLeave: false });
    emit("page", { ...page, regions: {} });
  }
  showNotice(failure);
}

function adopt(reply) {
  edits = [];
  if (reply.failure) return giveUp(reply.failure);
  page = reply;
  confirmed = { path: page.path, query: page.query };
  const url = linkTo(`${page.path}?${page.query}`);
  // A faulty link stays in the address bar until the first edit, so that it can be corrected.
  if (url !== location.pathname + location.search + location.hash && !page.linkProblems.length) {
    if (addsHistory) history.replaceState({ scrollY }, "");
    history[addsHistory ? "pushState" : "replaceState"](null, "", url);
  }
  if (shownPath && shownPath !== page.path) window.scrollTo(0, 0);
  else returningTo = null;
  addsHistory = false;
  shownPath = page.path;
  digests = page.digests;
  document.title = page.title;
  document.documentElement.dataset.modes = page.modes.join(" ");
  const problems = page.linkProblems.join(" ");
  showNotice(problems && messages.linkPartlyRead(problems));
  for (const link of document.querySelectorAll("[data-page]")) {
    link.href = linkTo(`${link.dataset.page}?${page.query}`);
    link.setAttribute("aria-current", link.dataset.page === page.path ? "page" : "false");
  }
  emit("page", page);
}

/** The browser's own attempt comes too early, while the page that was left is still there. */
function restoreScroll() {
  if (returningTo === null || document.querySelector(".page")?.dataset.path !== page.path) return;
  if (isAsking("page")) return;
  const top = returningTo;
  returningTo = null;
  requestAnimationFrame(() => window.scrollTo(0, top));
}

function followLink(event) {
  const link = event.target.closest("[data-page], [data-open]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.dataset.page) return edit({ "do.page": link.dataset.page });
  const { path, query } = addressIn(link);
  edit({ "do.open": query ? `${path}?${query}` : path });
}

export function startPageState() {
  on("ready", readUrl);
  on("drawn-controls", restoreScroll);
  window.addEventListener("popstate", readUrl);
  document.addEventListener("click", followLink);
}
