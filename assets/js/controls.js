// Controls send their edits by name, and show the values that Python confirms.
// Only a user's own action is an edit, so a value that is shown never comes back as one.
import { announceInputValue, setChildren, setInputValue } from "./adapters/dash.js";
import { isAsking } from "./channels.js";
import { element, onMutation } from "./dom.js";
import { emit, on } from "./events.js";
import { numberText } from "./language.js";
import { messages } from "./messages.js";
import { showNotice } from "./notice.js";
import { edit, forgetRefusal, page } from "./page-state.js";

const KEY_PAUSE_MS = 200;
const CONTROLS = ":is(#page, .top) :is(input, select, textarea, .switch button)[name]";
const DRAWN_BY_DASH = ".field, .page, button, option, input, textarea";
const MOST_ROWS = 20;
const OTHER_EQUATIONS = ["model", "do.example", "do.open"];
// Some of their options lead to another page or open a dialog, so keys must be able to pass them.
const CONFIRMED_MENUS = ["model", "do.example", "network"];
// As those of 8/3. They end in an ellipsis, to leave the slider some room.
const ENDLESS_DECIMALS = /([.,]0*[1-9]\d{3})\d{6,}$/;
const AS_TYPED = { autocapitalize: "off", autocorrect: "off", spellcheck: "false" };
const typedIn = new WeakSet();
const unannounced = new WeakSet();
const broughtIntoView = new WeakSet(); // refusals
let showing = false;
let pointerDown = false;
let keyTimer = null;
let keyed = null; // the control in which a key is being pressed
let exampleHint = "";
let touched = null; // the slider under a finger
let scrolledPast = null; // and that slider, once the touch has turned out to be a scroll
let draft = null; // equations that were sent and not accepted: {name, text, replaces, refused}

/** The slider's name and value while it is being moved. */
export let drag = null;

function showValue(input, value) {
  if (!unannounced.delete(input) && input.value === String(value)) return;
  showing = true;
  setInputValue(input, value);
  announceInputValue(input);
  showing = false;
}

/** Show a value without telling Dash, which would cost frames. It is told at the end. */
export function showQuickly(input, value) {
  setInputValue(input, value);
  unannounced.add(input);
  if (input.type === "range") paintTrack(input);
}

function paintTrack(slider) {
  const share = (slider.value - slider.min) / (slider.max - slider.min || 1);
  slider.style.setProperty("--filled", `${100 * share}%`);
}

/** For browsers without `field-sizing`. Long lines wrap, so counting lines is not enough. */
function fitRows(area) {
  area.rows = 2;
  while (area.rows < MOST_ROWS && area.scrollHeight > area.clientHeight + 1) area.rows += 1;
}

function showText(area, value) {
  if (area.value === value) return;
  area.value = value;
  fitRows(area);
}

/** A box widens to show its text. During a drag it stays, or the track would shift. */
function fitWidth(box) {
  const text = typedIn.has(box) ? box.value : box.value.replace(ENDLESS_DECIMALS, "$1…");
  box.style.setProperty("--characters", text.length);
}

/** A phone would turn x' into X', which is another name. Dash has no properties for this. */
function keepAsTyped(box) {
  if (box.hasAttribute("autocapitalize")) return;
  for (const [name, value] of Object.entries(AS_TYPED)) box.setAttribute(name, value);
}

function showOption(menu, value) {
  const isPending = typedIn.has(menu) && menu.value !== value;
  if (!isPending) menu.value = value;
  setNote(menu.closest(".field"), "hint", isPending ? messages.enterToChoose : "");
}

/** Arrows and letters in a closed menu report each option that they pass as a choice. */
function choose(menu) {
  const { name, value } = menu;
  if (menu === keyed && CONFIRMED_MENUS.includes(name)) {
    typedIn.add(menu);
    return showAll();
  }
  typedIn.delete(menu);
  if (name !== "network" || value !== "file") return edit({ [name]: value });
  showAll();
  emit("upload");
}

function noteKey({ target }) {
  keyed = target;
  setTimeout(() => (keyed = null));
}

function handleKey(event) {
  const { key, target, ctrlKey, metaKey } = event;
  const isPendingMenu = target.tagName === "SELECT" && typedIn.has(target);
  if (key === "Enter" && isPendingMenu) event.preventDefault(); // or the menu would open
  if (key === "Enter" && (target.tagName !== "TEXTAREA" || ctrlKey || metaKey)) submit(target);
  const isBox = target.type === "text" && target.matches(CONTROLS);
  if (key === "Escape" && (isBox || isPendingMenu)) revert(target);
  if (!["Enter", "Tab"].includes(key)) noteKey(event);
}

export function showAll() {
  const { values, refused } = page;
  for (const control of document.querySelectorAll(CONTROLS)) {
    const value = values[control.name];
    if (control.matches("[type=text], textarea")) keepAsTyped(control);
    if (value === undefined || control.name === drag?.name) continue;
    if (control.tagName === "SELECT") showOption(control, value);
    else if (control.tagName === "BUTTON") control.ariaPressed = String(control.value === value);
    else if (control.type === "range") {
      showValue(control, value);
      paintTrack(control);
    } else if (typedIn.has(control)) continue;
    else if (control.tagName === "TEXTAREA") showText(control, draft?.text ?? value);
    else if (refused?.name !== control.name) showValue(control, numberText(value));
    if (control.type === "text") fitWidth(control);
  }
  setNote(document.querySelector(".examples"), "lesson", exampleHint);
  showRefusals([refused, draft?.refused].filter(Boolean));
}

/** Say why an edit was refused: under its control, or else in the notice. */
function showRefusals(refusals) {
  const fieldOf = ({ name }) =>
    document.querySelector(`.field [name="${CSS.escape(name)}"]`)?.closest(".field");
  const fields = refusals.map(fieldOf);
  for (const each of document.querySelectorAll(".field")) {
    const refused = refusals[fields.indexOf(each)];
    const message = refused?.message ?? "";
    const note = setNote(each, "problem", message);
    note?.setAttribute("role", "alert");
    if (note && refused.excerpt) note.append(markedLine(refused.excerpt));
    if (note && !broughtIntoView.has(refused)) {
      broughtIntoView.add(refused);
      note.scrollIntoView({ block: "nearest" });
    }
    for (const box of each.querySelectorAll("input[type=text], textarea")) {
      box.ariaInvalid = String(Boolean(message) && box.name === refused.name);
    }
  }
  if (page.refused && !fields[0]) showNotice(page.refused.message);
}

/** The faulty line, with the place of the mistake marked. */
const markedLine = ([before, textContent, after]) =>
  element("code", {}, before, element("mark", { textContent }), after);

/** Keep a sentence at the end of an element, or none. */
function setNote(parent, className, text) {
  let note = parent?.querySelector(`:scope > .${className}`);
  if (!text || !parent) return void note?.remove();
  note ??= parent.appendChild(element("p", { className }));
  if (note.textContent !== text) note.textContent = text;
  return note;
}

/** A folded group opens and closes with its use, but not while it has the pointer or the focus. */
function unfold() {
  for (const group of document.querySelectorAll(".sidebar details")) {
    const inUse = String(page.unfolded?.includes(group.lastChild?.id));
    const keepOpen = inUse === "false" && group.matches(":hover, :focus-within");
    if ((group.dataset.inUse ?? "false") !== inUse && !keepOpen) group.open = inUse === "true";
    group.dataset.inUse = inUse;
  }
}

/** A draft lasts until it is mended, or other equations take the place of those it was to. */
function updateDraft({ values, refused }) {
  if (!draft) return;
  const value = values[draft.name];
  if (refused?.name === draft.name) draft.refused = refused;
  else if (value === draft.text || (value ?? draft.replaces) !== draft.replaces) draft = null;
}

/** A reply may redraw a group while the user is already typing in its next box. */
function keepingTypedText(redraw) {
  const box = document.activeElement;
  const { id, value, selectionStart, selectionEnd } = box;
  const isTyping = box.type === "text" && typedIn.has(box);
  redraw();
  if (!isTyping || box.id !== id) return;
  unannounced.add(box);
  showValue(box, value);
  box.setSelectionRange(selectionStart, selectionEnd);
}

function showPage({ regions, example }) {
  updateDraft(page);
  // An example's hint outlasts its name: it says what to try, and the sliders must not shift.
  const sameModel = !("page" in regions || "equation" in regions);
  exampleHint = example || (sameModel ? exampleHint : "");
  keepingTypedText(() => {
    for (const [id, children] of Object.entries(regions)) setChildren(id, children);
  });
  showAll();
  unfold();
}

/** Dash draws new controls a little later, and some of them only once their code has loaded. */
function showNewControls(records) {
  const isControl = (node) => node.matches?.(DRAWN_BY_DASH) || node.querySelector?.(DRAWN_BY_DASH);
  if (records.some(({ type }) => type === "attributes")) showAll(); // a slider has other ends
  const added = records.flatMap((record) => [...record.addedNodes]);
  if (!added.some((node) => isControl(node) && !node.closest(".plot, .status, dialog"))) return;
  showAll();
  unfold();
  emit("drawn-controls");
}

function endDrag() {
  clearTimeout(keyTimer);
  const ended = drag;
  if (!ended) return;
  drag = null;
  const moved = Number(ended.value) !== Number(page.values[ended.name]);
  if (moved || isAsking("page")) edit({ [ended.name]: ended.value });
  else showAll();
  emit("released", ended);
}

function handleInput(event) {
  const input = event.target;
  if (showing || !input.matches(CONTROLS) || input.tagName === "SELECT") return;
  if (input.tagName === "TEXTAREA") fitRows(input);
  if (input.type !== "range") {
    typedIn.add(input);
    return fitWidth(input);
  }
  if (input === scrolledPast) {
    event.stopPropagation();
    return showQuickly(input, page.values[input.name]);
  }
  if (drag && drag.name !== input.name) endDrag();
  event.stopPropagation();
  showQuickly(input, Math.min(input.value, page.limits[input.name] ?? Infinity));
  drag = { name: input.name, value: input.value };
  const box = document.getElementById(`box-${input.name}`);
  if (box) showQuickly(box, numberText(input.value));
  emit("dragged", drag);
  clearTimeout(keyTimer);
  if (!pointerDown) keyTimer = setTimeout(endDrag, KEY_PAUSE_MS);
}

function submit(box) {
  if (!typedIn.delete(box)) return;
  const { name, value: text } = box;
  if (box.tagName === "SELECT") {
    keyed = null;
    return text === page.values[name] ? showAll() : choose(box);
  }
  if (box.tagName === "TEXTAREA") draft = { name, text, replaces: page.values[name] };
  edit({ [name]: text });
}

function revert(box) {
  typedIn.delete(box);
  forgetRefusal(box.name);
  showAll();
}

function press({ target }) {
  pointerDown = true;
  scrolledPast = null;
  touched = target.matches("[type=range]") ? target : null;
}

/** A slider jumps to the finger before the browser knows that the finger is scrolling. */
function cancel() {
  pointerDown = false;
  scrolledPast = touched;
  if (!drag) return;
  clearTimeout(keyTimer);
  const original = { name: drag.name, value: page.values[drag.name] };
  drag = original;
  emit("dragged", original);
  drag = null;
  showAll();
  emit("released", original);
}

function release() {
  pointerDown = false;
  setTimeout(endDrag); // the slider's last input event can follow the release
}

export function startControls() {
  on("page", showPage);
  on("leaving", () => {
    exampleHint = "";
    draft = null;
  });
  on("changed", ({ changes }) => {
    if (changes?.["do.upload"]) exampleHint = "";
    if (OTHER_EQUATIONS.some((name) => name in (changes ?? {}))) draft = null;
  });
  onMutation(showNewControls, { attributeFilter: ["min", "max", "step"] });
  document.addEventListener("input", handleInput, true);
  document.addEventListener("pointerdown", press, true);
  document.addEventListener("pointerup", release, true);
  document.addEventListener("pointercancel", cancel, true);
  for (const end of ["touchend", "touchcancel"]) {
    document.addEventListener(end, () => setTimeout(() => (scrolledPast = null)), true);
  }
  document.addEventListener("focusout", ({ target }) => submit(target));
  document.addEventListener("keydown", handleKey);
  document.addEventListener("keypress", (event) => event.key === "Enter" || noteKey(event));
  document.addEventListener("change", ({ target }) => {
    if (target.tagName === "SELECT" && target.matches(CONTROLS)) choose(target);
  });
  document.addEventListener("click", ({ target }) => {
    const button = target.closest(":is(#page, .top) button[name]");
    if (button) edit({ [button.name]: button.value || null });
  });
}
