// What a step's answer box and the summary have in common.
import { lostBy, signIn, student } from "./answer-store.js";
import { ask } from "./channels.js";
import { element } from "./dom.js";
import { messages } from "./messages.js";
import { edit, page } from "./page-state.js";

const POLL_MS = 400;
const SIGNS = { right: "✓ ", wrong: "✕ " };

/** The reply, once its work is done. It never comes if the channel is asked something else. */
export function finalReply(channel, data, isWanted) {
  return new Promise((resolve) => {
    const again = () => isWanted() && ask(channel, data, answered);
    const answered = (reply) => (reply.again ? setTimeout(again, POLL_MS) : resolve(reply));
    again();
  });
}

/** The address of a step. It holds a draw only if the step has ranges, and never an answer. */
export function stepAddress(lesson, number, { revealed = false, draw = student()?.draw } = {}) {
  const { link, isDrawn } = lesson.steps[number - 1];
  const drawn = isDrawn && draw ? `&view.draw=${draw}` : "";
  return link + drawn + (revealed ? "&view.theory=shown" : "");
}

/** Open the step on the page again, for whoever is answering now. */
export function reopenStep(options) {
  edit({ "do.open": stepAddress(page.lesson, page.lesson.number, options) }, { quiet: true });
}

/** Some frames forbid forms, so Enter is handled here. */
export function entry(box, label, action) {
  box.onkeydown = ({ key, isComposing }) =>
    key === "Enter" && !isComposing && box.tagName === "INPUT" && action();
  const button = element("button", { type: "button", onclick: action }, label);
  return element("div", { className: "entry" }, box, button);
}

export function problemLine() {
  const line = element("p", { className: "problem" });
  line.setAttribute("role", "alert");
  return line;
}

/** How this browser may lose the answers, if it may. */
export const lossWarning = () =>
  ({
    reload: messages.answersNotKept,
    quitting: messages.answersLostOnQuitting,
    week: messages.answersLostInAWeek,
  })[lostBy()];

/** It asks for a name, or corrects the one that there is. */
export function nameForm(id, reason, onNamed) {
  const box = element("input", { id, type: "text", maxLength: 100, autocomplete: "off" });
  box.value = student()?.name ?? "";
  const problem = problemLine();
  const send = () =>
    ask("student", { name: box.value, formerDraw: student()?.draw }, (reply) => {
      problem.textContent = reply.failure ?? "";
      if (reply.failure) return;
      signIn(reply);
      onNamed?.();
      if (page.lesson?.draw && page.lesson.draw !== student().draw) reopenStep();
    });
  const label = element("label", { htmlFor: id }, reason);
  return element("div", {}, label, entry(box, messages.useName, send), problem);
}

/** A student's answer as a sentence. Its `look` is "right", "wrong" or empty. */
export function answerText({ kind, choices }, given, look) {
  const text =
    kind === "choice" ? messages.choiceGiven(choices[given - 1]) : messages.answerGiven(given);
  return (SIGNS[look] ?? "") + text;
}

/** To the second digit of its margin. */
function rounded(value, margin) {
  if (!margin) return Number(value.toPrecision(6));
  const decimals = 1 - Math.floor(Math.log10(margin));
  return Number(value.toFixed(Math.min(Math.max(decimals, 0), 100)));
}

/** Whether a number is right, and what would be. */
export function numberVerdict(given, { value, margin, low, high, failure }) {
  if (failure) return { look: "", text: failure };
  const [right, within] = [rounded(value, margin), Number(margin.toPrecision(3))];
  const text = margin ? messages.rightNumberWithin(right, within) : messages.rightNumber(right);
  if (given === undefined) return { look: "", text };
  return { look: low <= given && given <= high ? "right" : "wrong", text };
}
