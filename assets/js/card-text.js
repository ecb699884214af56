// The text on a card: its note, its verdict or table, and the state of its work.
// It is always set as text, never as markup.
import { element } from "./dom.js";
import { emit } from "./events.js";
import { messages } from "./messages.js";

const VERDICT_TAGS = { headline: "strong", numbers: "span", run: "p" };
const BUTTONS = {
  ask: { textContent: messages.run, name: "do.run" },
  running: { textContent: messages.cancel, name: "do.cancel" },
  failed: { textContent: messages.tryAgain, name: "do.run" },
};

export function showText(card, { note, verdict, rows }) {
  const line = card.querySelector(".note");
  if (line) line.textContent = note ? `${note} ` : "";
  if (verdict) showVerdict(verdict);
  if (rows) card.querySelector(".rows").replaceChildren(tableOf(rows));
}

/** A cell is its text, or {text, look}. With a `name` and a `value` too, it is an edit's button. */
function contentOf(cell) {
  if (typeof cell !== "object") return cell;
  const { text, look: className = "", name, value } = cell;
  return element(name ? "button" : "span", { className, ...(name && { name, value }) }, text);
}

function tableOf(rows) {
  const table = element("table");
  rows.forEach((cells, index) => {
    // A row of one cell is a remark on the whole table.
    const colSpan = cells.length === 1 ? rows[0].length : 1;
    const cell = (content) => element(index ? "td" : "th", { colSpan }, contentOf(content));
    table.insertRow().append(...cells.map(cell));
  });
  return table;
}

/** A verdict without a kind changes only the parts that it has. */
export function showVerdict(verdict) {
  const card = document.querySelector(".verdict");
  const words = card.querySelector(".words");
  if (!words.firstChild) {
    const parts = Object.entries(VERDICT_TAGS);
    words.append(...parts.map(([className, tag]) => element(tag, { className })));
  }
  if (verdict.kind) card.dataset.kind = verdict.kind;
  for (const part of words.children) {
    const text = verdict[part.className] ?? (verdict.kind ? "" : part.textContent);
    if (part.textContent !== text) part.textContent = text;
  }
  emit("verdict", verdict);
}

export function showStatus(card, pending, message, offersFile) {
  const status = card.querySelector(".status");
  const kind = pending ? pending.stage + pending.token : "";
  const running = pending?.stage === "running";
  // The button is kept between polls, or a click on it could be lost.
  if (status.dataset.kind !== kind || !kind) {
    status.replaceChildren(...(pending || message ? [element("span")] : []));
    if (running) status.append(element("progress", { ariaLabel: messages.progress }));
    if (pending)
      status.append(element("button", { ...BUTTONS[pending.stage], value: pending.token }));
    if (offersFile) {
      status.appendChild(element("button", {}, messages.saveScenario)).dataset.command = "save";
    }
    status.dataset.kind = kind;
  }
  if (status.firstChild) status.firstChild.textContent = pending?.text ?? message;
  if (running) status.querySelector("progress").value = pending.share;
}
