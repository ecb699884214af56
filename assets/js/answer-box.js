// Where a student answers a step: choices, or a box for a number or a sentence.
import {
  answerText,
  entry,
  finalReply,
  lossWarning,
  nameForm,
  numberVerdict,
  problemLine,
  reopenStep,
  stepAddress,
} from "./answer-parts.js";
import { hasChanged, keep, lostBy, note, recordOf, student } from "./answer-store.js";
import { isAsking } from "./channels.js";
import { element, onMutation } from "./dom.js";
import { on } from "./events.js";
import { numberText } from "./language.js";
import { messages } from "./messages.js";
import { page } from "./page-state.js";

const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const LONGEST_SENTENCE = 2000;
let revealing = null; // the step whose Reveal has been pressed
let unseen = null; // the last page that had to be opened again
let withheld = null; // the `step` that a link would have revealed, and that link's `address`

const hint = (text) => element("p", { className: "hint" }, text);
const stepOf = ({ name, number }) => `${name}/${number}`;
const isDrawn = (lesson) => lesson.steps[lesson.number - 1].isDrawn;

/** On a step with ranges, only answers to the student's own numbers count. */
const isOwn = (lesson) => !isDrawn(lesson) || (student() && student().draw === lesson.draw);

const tidied = (typed) => typed.normalize("NFKC").trim().replace("−", "-");

/**
 * The question to ask if the text may have a separator of thousands: 1,250 or 30,000 in English,
 * and 1.250 or 30,000 in a language with a decimal comma.
 */
function ambiguity(typed) {
  const text = tidied(typed);
  if (!THOUSANDS.test(text)) return;
  const [large, small] = ["", "."].map((sign) => Number(text.replace(/[.,]/, sign)));
  const isPlain = text.includes(numberText(0.5)[1]) && !/,\d\d0$/.test(text);
  return isPlain ? undefined : messages.twoNumbers(text, large, small);
}

/** What was typed as an answer, or undefined if it is none. Either decimal sign will do. */
function read({ kind }, typed = "") {
  if (kind === "sentence") return typed.trim() || undefined;
  const text = tidied(typed);
  const number = NUMBER.test(text) && !ambiguity(text) ? Number(text.replace(",", ".")) : NaN;
  return Math.abs(number) < 1e300 ? number : undefined;
}

function keepDraft(lesson) {
  const given = read(lesson, recordOf(lesson).draft);
  if (given !== undefined) keep(lesson, given);
  return given !== undefined;
}

/** The summary has every step's answer, also that of a step which was left by Back. */
function keepAllDrafts(lesson) {
  lesson.steps.forEach(({ kind }, index) => {
    keepDraft({ ...lesson, kind, number: index + 1 });
  });
}

function showResult(line, lesson, given, look) {
  line.textContent = answerText(lesson, given, look);
  if (look) line.classList.add(look);
}

function choices(lesson, { given }, outcome) {
  const chosen = given ?? lesson.chosen;
  if (lesson.revealed && given !== undefined) {
    showResult(outcome, lesson, given, given === lesson.right ? "right" : "wrong");
  }
  const buttons = lesson.choices.map((text, index) => {
    const number = index + 1;
    const button = element("button", { type: "button", id: `choice-${number}` }, text);
    if (number === lesson.right) {
      Object.assign(button, { className: "right", textContent: messages.rightChoice(text) });
    } else if (lesson.revealed && number === chosen) {
      Object.assign(button, { className: "wrong", textContent: messages.wrongChoice(text) });
    }
    button.setAttribute("aria-pressed", number === chosen);
    button.onclick = () => {
      if (given === undefined && isOwn(lesson)) return keep(lesson, number);
      if (number !== given && isOwn(lesson)) stays.textContent = messages.firstChoiceStays;
    };
    return button;
  });
  const stays = problemLine();
  const isOpen = given === undefined && !lesson.revealed && isOwn(lesson);
  const warning = isOpen ? hint(messages.firstChoiceKept) : "";
  return [element("div", { className: "choices" }, ...buttons), warning, stays];
}

function typing(lesson, { draft = "" }) {
  const box =
    lesson.kind === "number"
      ? element("input", { type: "text", autocomplete: "off", placeholder: messages.aNumber })
      : element("textarea", { rows: 3, maxLength: LONGEST_SENTENCE });
  Object.assign(box, { id: "answer-box", value: draft });
  box.setAttribute("aria-label", messages.yourAnswer);
  const problem = problemLine();
  box.oninput = () => {
    problem.textContent = "";
    note(lesson, { draft: box.value });
  };
  const fault = lesson.kind === "number" ? messages.notANumber : messages.noSentence;
  const send = () => {
    if (!keepDraft(lesson)) problem.textContent = ambiguity(box.value) ?? fault;
  };
  return [entry(box, messages.keepAnswer, send), problem, hint(messages.draftKept)];
}

function typed(lesson, record, outcome) {
  const { given } = record;
  const kept = element("p", { className: "kept" }, messages.answerGiven(given));
  const parts = given !== undefined ? [kept] : isOwn(lesson) ? typing(lesson, record) : [];
  if (lesson.kind !== "number" || !lesson.revealed) return parts;
  if (given !== undefined) showResult(outcome, lesson, given);
  const line = element("p", { className: "solution" }, messages.workingOut);
  const [path, query] = stepAddress(lesson, lesson.number, lesson).split("?");
  queueMicrotask(async () => {
    const reply = await finalReply("solution", { path, query }, () => line.isConnected);
    const { look, text } = numberVerdict(given, reply);
    line.textContent = text;
    if (look) for (const each of [kept, outcome]) showResult(each, lesson, given, look);
  });
  return [...parts, line];
}

function whoseNumbers(lesson) {
  if (isOwn(lesson)) return "";
  if (!student()) return nameForm("step-name", messages.nameDraws);
  const own = element("button", { type: "button", onclick: () => reopenStep() }, messages.useOwn);
  return element("p", { className: "moved" }, messages.othersNumbers, own);
}

/** A week is long enough not to worry a student who has yet to answer. */
function offerOfFile({ given }) {
  if (!lostBy() || (lostBy() === "week" && given === undefined)) return "";
  const opener = element("button", { type: "button" }, messages.getFile);
  opener.dataset.command = "summary";
  return element("p", { className: "hint moved" }, lossWarning(), opener);
}

function remake(box, lesson, record, facts) {
  const outcome = element("div", { className: "outcome" });
  const parts = [whoseNumbers(lesson)];
  if (lesson.kind) {
    parts.push(...(lesson.kind === "choice" ? choices : typed)(lesson, record, outcome));
  }
  if (record.late && record.given !== undefined) parts.push(hint(messages.givenLate));
  if (lesson.kind && hasChanged(lesson)) parts.push(hint(messages.stepChanged));
  const isAwaited = withheld?.step === stepOf(lesson) && record.given === undefined;
  if (isAwaited) parts.push(hint(messages.answerWithheld));
  if (lesson.kind) parts.push(offerOfFile(record));
  box.replaceChildren(element("div", { facts, outcome }, ...parts));
  const name = student()?.name;
  const opener = document.querySelector("#caption header [data-command=summary]");
  opener.replaceChildren(messages.myAnswers, name ? element("small", {}, name) : "");
  opener.title = name ? messages.answersOf(name) : messages.summaryTitle;
}

function show() {
  const { lesson } = page;
  const box = document.getElementById("answer");
  if (!lesson || box?.dataset.of !== stepOf(lesson)) return;
  const record = isOwn(lesson) ? recordOf(lesson) : {};
  // It is made anew only when it has to be, as the student may be typing in it.
  const facts = JSON.stringify([lesson, record.given, student(), lostBy(), withheld]);
  if (box.firstChild?.facts !== facts) remake(box, lesson, record, facts);
  const [place, { outcome }] = [document.getElementById("outcome"), box.firstChild];
  if (place && outcome.parentNode !== place) place.replaceChildren(outcome);
}

/** Reveal, Next and the summary keep what is typed, and wait while it cannot be read. */
function goOn(event) {
  const { lesson } = page;
  if (!lesson) return;
  const opensSummary = event.target.closest("[data-command=summary]");
  const reveals = !lesson.revealed && event.target.closest("button[name='view.theory']");
  if (!opensSummary && !reveals && !event.target.closest("#caption footer > :last-child")) return;
  const box = document.getElementById("answer-box");
  if (box?.value.trim() && read(lesson, box.value) === undefined) {
    event.preventDefault();
    event.stopPropagation();
    const problem = document.querySelector("#answer .problem");
    problem.textContent = ambiguity(box.value) ?? messages.notANumberToGoOn;
    box.focus();
    problem.scrollIntoView({ block: "nearest" });
    return;
  }
  if (reveals) revealing = stepOf(lesson);
  if (opensSummary) keepAllDrafts(lesson);
  else if (isOwn(lesson)) keepDraft(lesson);
}

/** The page that is there gives the answer away, so it stays out of sight until the next. */
function reopenUnseen(options) {
  unseen = page;
  document.documentElement.toggleAttribute("data-withheld", page.lesson.revealed);
  reopenStep(options);
}

/**
 * A step with ranges opens with the student's own numbers. Only the student's own Reveal closes
 * the predictions: a link that would reveal a step opens it at its question.
 */
function followPage() {
  if (isAsking("page")) return;
  const { lesson } = page;
  const wasAsked = lesson && revealing === stepOf(lesson);
  revealing = null;
  if (page === unseen) return; // the server did not answer, and is not asked again
  document.documentElement.removeAttribute("data-withheld");
  if (!lesson || lesson.revealed || withheld?.step !== stepOf(lesson)) withheld = null;
  if (!lesson) return;
  const record = recordOf(lesson);
  if (isDrawn(lesson) && student() && !lesson.draw) {
    return reopenUnseen({ revealed: lesson.revealed && Boolean(record.revealed) });
  }
  if (!lesson.revealed || !isOwn(lesson) || record.revealed) return;
  if (lesson.kind && record.given === undefined && !wasAsked) {
    withheld = { step: stepOf(lesson), address: `${page.path}?${page.query}` };
    return reopenUnseen();
  }
  keepDraft(lesson);
  note(lesson, { revealed: true });
}

/** Reveal then shows what that link did. */
function openWithheld(pending) {
  if (withheld && revealing === withheld.step && "view.theory" in pending.changes) {
    pending.changes = { "do.open": withheld.address };
  }
}

export function startAnswerBox() {
  on("editing", openWithheld);
  on("page", followPage);
  on("page", show);
  on("answers", () => {
    if (page.lesson && !page.lesson.draw && isDrawn(page.lesson)) followPage();
    show();
  });
  onMutation((records) => records.some(({ target }) => !target.closest(".plot")) && show(), {
    attributeFilter: ["data-of"],
  });
  document.addEventListener("click", goOn, true);
}
