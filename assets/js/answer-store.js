// Students' names and answers. They stay in this browser, and in this tab if it may store nothing.
// A sheet is one student's work on one lesson. Until a name is given, the student's key is empty.
import { emit } from "./events.js";

const KEY = "metapop-answers-1";
let inTab = { student: null, sheets: {} };
let isUnsaved = false;

/** Read each time, since another tab may have written. */
function load() {
  if (isUnsaved) return inTab;
  try {
    const stored = JSON.parse(localStorage.getItem(KEY));
    inTab = stored?.sheets ? stored : { student: null, sheets: {} };
  } catch (error) {
    isUnsaved = !(error instanceof SyntaxError);
  }
  return inTab;
}

function change(action) {
  action(load());
  try {
    localStorage.setItem(KEY, JSON.stringify(inTab));
    isUnsaved = false;
  } catch {
    isUnsaved = true;
  }
  emit("answers");
}

const idOf = (student, lesson) => JSON.stringify([student?.key ?? "", lesson]);
const sheetIn = (all, lesson, student = all.student) =>
  (all.sheets[idOf(student, lesson)] ??= { attempt: 1, steps: {} });
const lessonsOf = (all, student) =>
  Object.keys(all.sheets)
    .map((id) => JSON.parse(id))
    .flatMap(([key, lesson]) => (key === (student?.key ?? "") ? [lesson] : []));

/** A step that its teacher has changed is a new question. */
const placeOf = ({ steps }, number) => `${number} ${steps[number - 1].fingerprint}`;

/**
 * What would lose the answers: a "reload", "quitting", a "week" without a visit, or nothing.
 * WebKit, and so every browser on an iPhone, keeps the storage of another site's frame only in
 * memory, and clears any site's after seven days (webkit.org/tracking-prevention).
 */
export function lostBy() {
  load();
  if (isUnsaved) return "reload";
  if (!navigator.vendor?.startsWith("Apple")) return "";
  const isForeign = [...(location.ancestorOrigins ?? [])].some((each) => each !== location.origin);
  return isForeign ? "quitting" : "week";
}

/** The `name`, `key` and `draw` of whoever is answering, or null. */
export const student = () => load().student;

export const attemptAt = (lesson) => sheetIn(load(), lesson.name).attempt;

/** A step's first answer `given`, whether it was `late`, a `draft`, and if it was `revealed`. */
export const recordOf = (lesson, number = lesson.number) =>
  sheetIn(load(), lesson.name).steps[placeOf(lesson, number)] ?? {};

/** Whether the only answer to this step is to an earlier version of it. */
export function hasChanged(lesson, number = lesson.number) {
  const isAnswered = ([place, { given }]) => place.startsWith(`${number} `) && given !== undefined;
  const records = Object.entries(sheetIn(load(), lesson.name).steps);
  return recordOf(lesson, number).given === undefined && records.some(isAnswered);
}

/** Whether the student has begun a step with ranges, in any lesson. */
export function hasDrawnAnswers() {
  const all = load();
  const recordsIn = (lesson) => Object.values(sheetIn(all, lesson).steps);
  return lessonsOf(all, all.student)
    .flatMap(recordsIn)
    .some(({ isDrawn }) => isDrawn);
}

export function note(lesson, changes) {
  const { isDrawn } = lesson.steps[lesson.number - 1];
  const record = { ...recordOf(lesson), ...changes, isDrawn };
  change((all) => (sheetIn(all, lesson.name).steps[placeOf(lesson, lesson.number)] = record));
}

/** Only the first answer is kept. */
export function keep(lesson, given) {
  const record = recordOf(lesson);
  if (record.given === undefined)
    note(lesson, { given, late: Boolean(record.revealed), draft: "" });
}

/** An answer to other numbers is void, but its solution has been seen: the summary shows it. */
function redrawn({ given, revealed }) {
  return { isDrawn: true, revealed: given !== undefined || Boolean(revealed) };
}

/**
 * What the other has answered or seen already comes first. `sameValues` has the fingerprints of
 * the steps with ranges that draw the same values for both.
 */
function copySheets(all, from, to, sameValues = []) {
  for (const lesson of lessonsOf(all, from)) {
    const [source, target] = [from, to].map((each) => sheetIn(all, lesson, each));
    source.correctedTo = to.key;
    target.attempt = Math.max(target.attempt, source.attempt);
    for (const [place, record] of Object.entries(source.steps)) {
      const earlier = target.steps[place];
      if (earlier?.given !== undefined) continue;
      const holds = !record.isDrawn || sameValues.includes(place.split(" ")[1]);
      const seen = earlier?.revealed ? { revealed: true, late: true } : {};
      target.steps[place] = { ...(holds ? record : redrawn(record)), ...seen };
    }
  }
}

function removeSheets(all, owner) {
  for (const lesson of lessonsOf(all, owner)) delete all.sheets[idOf(owner, lesson)];
}

/** Also those under the names that were corrected to this one. */
function eraseSheets(all, owner) {
  removeSheets(all, owner);
  for (const [id, { correctedTo }] of Object.entries(all.sheets)) {
    const [key] = JSON.parse(id);
    if (correctedTo === owner.key && id in all.sheets) eraseSheets(all, { key });
  }
}

/**
 * The answers that were given without a name, or under the last one, become this student's. The
 * last name keeps its own too, so that a mistaken correction can be undone.
 */
export function signIn({ name, key, draw, sameValues }) {
  change((all) => {
    const former = all.student;
    all.student = { name, key, draw };
    for (const lesson of lessonsOf(all, all.student)) delete sheetIn(all, lesson).correctedTo;
    if (former?.key !== key) copySheets(all, former, all.student, sameValues);
    removeSheets(all, null);
  });
}

/** `erase` also removes the student's answers. */
export function signOut({ erase = false } = {}) {
  change((all) => {
    removeSheets(all, null);
    if (erase && all.student) eraseSheets(all, all.student);
    all.student = null;
  });
}

export function startAgain(lesson) {
  change((all) => {
    const sheet = sheetIn(all, lesson.name);
    if (Object.keys(sheet.steps).length) sheet.attempt += 1;
    sheet.steps = {};
  });
}

export function startAnswerStore() {
  addEventListener("storage", ({ key }) => [KEY, null].includes(key) && emit("answers"));
}
