// The Data page: a finished fit moves the sliders, each shows its interval, and the score says
// whether the last move brought the model closer.
import { showVerdict } from "./card-text.js";
import { extraOf } from "./cards.js";
import { drag } from "./controls.js";
import { element, onMutation } from "./dom.js";
import { on } from "./events.js";
import { messages } from "./messages.js";
import { edit, page, version } from "./page-state.js";

const LEAST_CHANGE = 0.05;
let intervals = {}; // by key: {low, high, text, hint}
let settled = null; // the score at rest, and the one before it: {score, scope, before}
let isFitting = false;

/** An interval is written under its slider, and marked on the track. */
function showIntervals() {
  for (const field of document.querySelectorAll(".field")) {
    const interval = field.querySelector(".tick") && intervals[field.dataset.field];
    let note = field.querySelector(".interval");
    if (!interval) {
      note?.remove();
      continue;
    }
    note ??= field.appendChild(element("small", { className: "interval" }));
    const { min, max } = field.querySelector("[type=range]");
    const share = (value) => Math.min(Math.max((value - min) / (max - min), 0), 1);
    note.style.setProperty("--low", share(interval.low ?? -Infinity));
    note.style.setProperty("--high", share(interval.high ?? Infinity));
    Object.assign(note, { textContent: interval.text, title: interval.hint });
  }
}

/** Scores are compared only if the same observations count in both, which `scope` tells. */
function showTrend({ kind, score, scope }) {
  const card = document.getElementById("data-verdict");
  if (!card || !kind || isFitting) return;
  const isComparable = settled?.scope === scope && Number.isFinite(score);
  if (!drag && settled?.score !== score) {
    settled = { score, scope, before: isComparable ? settled.score : undefined };
  }
  const change = isComparable ? score - ((drag ? settled.score : settled.before) ?? Number.NaN) : 0;
  card.querySelector(".trend")?.remove();
  if (!(Math.abs(change) >= LEAST_CHANGE)) return;
  const size = Number(
    Math.abs(change) < 100 ? Math.abs(change).toFixed(1) : Math.abs(change).toPrecision(3),
  );
  const textContent = change > 0 ? messages.closer(size) : messages.further(size);
  const className = `trend ${change > 0 ? "closer" : "further"}`;
  card.querySelector(".words").after(element("span", { className, textContent }));
}

function takeResult(card) {
  if (card.dataset.version !== String(version)) return;
  const { fitted, intervals: found } = extraOf(card) ?? {};
  if (fitted) edit({ "do.fitted": fitted }, { quiet: true });
  if (!found) return;
  intervals = found;
  showIntervals();
}

/** All that happens between Fit and its result is one step in the history. */
function noteEdit(pending) {
  const names = Object.keys(pending.changes);
  const isConsent = names.includes("do.run") || names.includes("do.cancel");
  pending.quiet ||= isFitting && (isConsent || names.includes("do.fit"));
  isFitting = names.includes("do.fit") || (isFitting && names.includes("do.run"));
  if (!names.includes("do.fit")) return;
  document.querySelector(".trend")?.remove();
  showVerdict({ kind: "fitting", headline: messages.fitting });
  window.scrollTo(0, 0); // to the verdict, which does the work once it is in view
}

export function startFitting() {
  on("editing", noteEdit);
  on("leaving", () => (isFitting = false));
  on("verdict", showTrend);
  on("drawn", takeResult);
  on("drawn-controls", showIntervals);
  // A field that Dash redraws may become that of another key, or get other ends.
  onMutation(showIntervals, { childList: false, attributeFilter: ["data-field", "min", "max"] });
  on("page", () => {
    if (page.hidden.includes("estimates") || page.path !== "/data") intervals = {};
    showIntervals();
  });
}
