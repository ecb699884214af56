// The summary that ends a lesson: each answer with its plot and its link, to print or hand in.
// A step that is neither answered nor revealed gives nothing away.
import { imageUrlOf, plotlyLoaded } from "./adapters/plotly.js";
import { downloadAnswers } from "./answer-file.js";
import {
  answerText,
  finalReply,
  lossWarning,
  nameForm,
  numberVerdict,
  stepAddress,
} from "./answer-parts.js";
import {
  attemptAt,
  hasChanged,
  hasDrawnAnswers,
  recordOf,
  signOut,
  startAgain,
  student,
} from "./answer-store.js";
import { element, onCommand } from "./dom.js";
import { on } from "./events.js";
import { messages } from "./messages.js";
import { edit, page } from "./page-state.js";
import { mapUrl } from "./patch-map/picture.js";
import { openDialog } from "./sharing.js";
import { linkTo } from "./urls.js";

const PICTURE = { format: "png", width: 520, height: 300, scale: 2 };
let shown = null; // the open `dialog`, its `lesson`, and the `facts` that it was filled from

const line = (className, text) => element("p", { className }, text);
const button = (text, onclick, more) =>
  element("button", { type: "button", onclick, ...more }, text);

/** It acts on the second press. Frames may forbid the browser's own question. */
function careful(text, question, action) {
  const made = button(text, () => {
    if (made.textContent === question) return action();
    made.textContent = question;
  });
  made.onblur = () => (made.textContent = text);
  return made;
}

async function figureUrl(figure) {
  await plotlyLoaded;
  return imageUrlOf(figure, PICTURE).catch(() => null);
}

async function picture({ figure, extra, title, note, failure, pending }) {
  if (!figure && !extra?.map) {
    return line("aside", failure || pending?.text || note || messages.noPicture);
  }
  const src = extra?.map ? mapUrl(extra.map, PICTURE) : await figureUrl(figure);
  if (!src) return line("aside", messages.noPicture);
  const caption = element("figcaption", {}, title);
  return element("figure", {}, caption, element("img", { src, alt: title }));
}

/** The lines about an answer, and whether it is a right prediction. */
function marked({ kind, choices, right, revealed }, { given, late }, solution) {
  if (!kind) return { lines: [line("aside", messages.nothingAsked)] };
  let [look, correction] = ["", ""];
  if (kind === "choice") {
    look = given === right ? "right" : "wrong";
    if (revealed && given !== right) correction = messages.rightAnswer(choices[right - 1]);
  } else if (kind === "number" && revealed) {
    ({ look, text: correction } = numberVerdict(given, solution));
  }
  if (late) look = ""; // a tick would promise a point
  const lines = [
    given === undefined
      ? line("given", messages.notAnswered)
      : line(`given ${look}`, answerText({ kind, choices }, given, look)),
    given !== undefined && late ? line("aside", messages.givenLate) : "",
    correction && line("", correction),
  ];
  const counts = kind !== "sentence" && !solution?.failure;
  return { lines, counts, isRight: look === "right" };
}

async function stepPart(lesson, number, isWanted) {
  const record = recordOf(lesson, number);
  const revealed = record.given !== undefined || Boolean(record.revealed);
  const address = stepAddress(lesson, number, { revealed });
  const [path, query] = address.split("?");
  const reply = await finalReply("summary", { path, query }, isWanted);
  const href = new URL(linkTo(address), location).href;
  const link = element("a", { href }, href);
  link.dataset.open = "";
  if (reply.failure) {
    return { hasFailed: true, part: element("section", {}, line("", reply.failure), link) };
  }
  const { heading, text, question } = reply.step;
  const { lines, ...marks } = marked(reply.step, record, reply.solution);
  const words = element(
    "div",
    {},
    element("h3", {}, messages.stepHeading(number, heading)),
    line("aside", text.replaceAll("\n\n", " ")),
    line("question", question),
    ...lines,
    hasChanged(lesson, number) ? line("aside", messages.stepChanged) : "",
  );
  return { ...marks, part: element("section", {}, words, await picture(reply.plot), link) };
}

function correctName({ target }) {
  document.getElementById("correction")?.remove();
  const form = nameForm("summary-name", messages.nameCorrected, () => form.remove());
  form.id = "correction";
  if (hasDrawnAnswers()) form.append(line("moved", messages.nameRedraws));
  target.closest(".actions").after(form);
  form.querySelector("input").focus();
}

function tools(lesson) {
  const leave = (options) => () => {
    signOut(options);
    // Or the next student would begin with this step's answer in view.
    edit({ "do.open": lesson.steps[0].link });
  };
  const again = () => {
    shown.dialog.close();
    startAgain(lesson);
    edit({ "do.open": stepAddress(lesson, 1) });
  };
  const named = [
    button(messages.correctName, correctName),
    button(messages.anotherStudent, leave({})),
    careful(messages.eraseAnswers, messages.eraseAnswersAgain, leave({ erase: true })),
  ];
  const restart = careful(messages.startAgain, messages.startAgainAgain, again);
  return element("div", { className: "actions" }, restart, ...(student() ? named : []));
}

async function fill() {
  const { dialog, lesson } = shown;
  const records = lesson.steps.map((_, index) => recordOf(lesson, index + 1));
  const facts = JSON.stringify([student(), attemptAt(lesson), records]);
  if (facts === shown.facts) return;
  shown.facts = facts;

  const score = line("score", messages.workingOut);
  score.setAttribute("role", "status");
  const today = new Date().toLocaleDateString(document.documentElement.lang || undefined, {
    dateStyle: "long",
  });
  const report = element(
    "article",
    { className: "report" },
    element("h2", {}, lesson.title),
    student() ? line("student", student().name) : "",
    line("aside", messages.reportAbout(today, attemptAt(lesson), lesson.program)),
    score,
  );
  const waiting = { disabled: true };
  const save = button(messages.download, () => downloadAnswers(lesson, report), waiting);
  const printer = button(messages.print, () => print(), waiting);
  const onward = element("a", { className: "button" }, lesson.onward.text);
  onward.href = linkTo(lesson.onward.link);
  onward.dataset.open = "";
  save.className = "primary";
  dialog.replaceChildren(
    dialog.firstChild,
    student() ? "" : nameForm("summary-name", messages.nameToHandIn),
    element("div", { className: "actions" }, save, printer, onward),
    tools(lesson),
    lossWarning() ? line("moved", lossWarning()) : line("hint", messages.answersStayHere),
    report,
  );

  const results = [];
  for (let number = 1; number <= lesson.steps.length; number += 1) {
    results.push(await stepPart(lesson, number, () => report.isConnected));
    report.append(results.at(-1).part);
  }
  const count = (name) => results.filter((each) => each[name]).length;
  const isKnown = count("counts") && !count("hasFailed");
  score.textContent = isKnown ? messages.score(count("isRight"), count("counts")) : "";
  printer.disabled = false;
  save.disabled = !student();
}

function open() {
  const dialog = openDialog(messages.summaryTitle);
  dialog.classList.add("summary");
  dialog.addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey }) => {
    if (target.closest("[data-open]") && !(ctrlKey || metaKey || shiftKey)) dialog.close();
  });
  shown = { dialog, lesson: page.lesson };
  fill();
}

export function startSummary() {
  onCommand("summary", open);
  on("answers", () => shown?.dialog.open && fill());
  on("leaving", () => shown?.dialog.close());
}
