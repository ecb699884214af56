// Keeps each panel up to date: those in view at once, and the others when the page is idle.
import { plotlyLoaded } from "./adapters/plotly.js";
import { showStatus, showText } from "./card-text.js";
import { cards, inView, stateOf } from "./cards.js";
import { ask, isAsking } from "./channels.js";
import { drag } from "./controls.js";
import { emit, on } from "./events.js";
import { isHeld, player } from "./hand.js";
import { page, pageState, version } from "./page-state.js";
import { playing } from "./playback.js";
import { draw } from "./plots.js";

const POLL_MS = 400;
const IDLE_MS = 1200;
let idleTimer = null;
let awaitingPage = true;

function update(card) {
  const state = stateOf(card);
  const asked = version;
  clearTimeout(state.poll);
  state.version = asked;
  ask(card.id, { ...pageState(), digest: state.digest }, async (reply) => {
    if (reply.figure) await plotlyLoaded;
    if (card.isConnected) show(card, reply, asked);
  });
}

function show(card, reply, asked) {
  const state = stateOf(card);
  const { pending, figure, extra = {} } = reply;
  const usable = Boolean(reply.digest || extra.verdict || extra.rows || extra.map);
  const began = performance.now();
  state.extra = extra;
  state.digest = reply.digest ?? state.digest;
  showText(card, { ...extra, note: usable && reply.note });
  const drawing = figure && draw(card, figure);
  showStatus(card, pending, usable ? "" : reply.failure || reply.note, reply.offersFile);
  card.classList.toggle("empty", !usable && !pending);
  Promise.resolve(drawing).then(() => {
    if (asked === version && state.version === asked) {
      card.classList.toggle("stale", !usable && Boolean(pending));
      Object.assign(card.dataset, { version, stage: pending?.stage ?? "done" });
      // A large map is slow to draw, and must leave the page time to answer the user.
      const pause = Math.max(POLL_MS, 3 * (performance.now() - began));
      const again = () => card.isConnected && update(card);
      if (pending?.stage === "running") state.poll = setTimeout(again, pause);
    }
    emit("drawn", card);
    updateNextWhenIdle();
  });
}

const isOutdated = (card) => !card.hidden && stateOf(card).version !== version;
/** A film needs its new frames. The playing heatmap fetches its own. */
const followsDrag = (card) =>
  card === player ? card.id !== "heatmap" : card.dataset.live === "true" && inView(card);

function refresh() {
  if (awaitingPage || isHeld()) return;
  const isWanted = (card) => (drag ? followsDrag(card) : card === player || inView(card));
  for (const card of cards().filter(isOutdated).filter(isWanted)) update(card);
  updateNextWhenIdle();
}

function updateNextWhenIdle() {
  clearTimeout(idleTimer);
  const isFresh = (card) => !card.hidden && card.dataset.version === String(version);
  const hasBegun = cards().some((card) => isFresh(card) && !inView(card));
  const updateNext = () => {
    const next = cards().find(isOutdated);
    const isAwaited = (card) => isAsking(card.id) && inView(card);
    if (next && !awaitingPage && !drag && !playing && !cards().some(isAwaited)) update(next);
  };
  idleTimer = setTimeout(updateNext, hasBegun ? 50 : IDLE_MS);
}

function arrange() {
  if (isAsking("page") || document.querySelector(".page")?.dataset.path !== page.path) return;
  const { hidden, first, modes } = page;
  for (const card of cards()) {
    card.hidden = hidden.includes(card.id);
    card.style.order = first.includes(card.id) ? first.indexOf(card.id) - first.length : "";
    // The last of the first is always the table of printed values.
    const marked = first.slice(0, -1).slice(0, modes.includes("lesson") ? undefined : 1);
    card.classList.toggle("watched", marked.includes(card.id));
  }
  awaitingPage = false;
  refresh();
}

function markStale({ mayLeave }) {
  awaitingPage ||= mayLeave;
  for (const card of cards()) {
    card.classList.add("stale");
    // A poll would start the old page's job again, for the new page's scenario.
    if (mayLeave) clearTimeout(stateOf(card).poll);
  }
  refresh();
}

export function startPanels() {
  on("changed", markStale);
  on("page", arrange);
  on("drawn-controls", arrange);
  on("released", refresh);
  window.addEventListener("scroll", refresh, { passive: true });
  window.addEventListener("resize", refresh);
}
