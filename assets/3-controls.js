// Controls send their edits by name, and show the values that the server confirms.
// Only a user's own action is an edit, so a value that is shown never comes back as one.
"use strict";

(() => {
  const KEY_PAUSE_MS = 200;
  const CONTROLS = ":is(#page, .top) :is(input, select, textarea, .switch button)[name]";
  const setNative = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const typedIn = new WeakSet();
  const unannounced = new WeakSet();
  let showing = false;
  let pointerDown = false;
  let keyTimer = null;
  let lesson = "";

  /** The slider's name and value while it is being moved. */
  metapop.drag = null;

  /** React owns these inputs, and learns of a new value only through an event. */
  function showValue(input, value) {
    if (!unannounced.delete(input) && input.value === String(value)) return;
    showing = true;
    setNative.call(input, value);
    input.dispatchEvent(new Event("input", { bubbles: true }));
    showing = false;
  }

  /** During a drag React is left out, since it would cost frames. It is told at the end. */
  metapop.showQuickly = (input, value) => {
    setNative.call(input, value);
    unannounced.add(input);
    if (input.type === "range") paintTrack(input);
  };

  function paintTrack(slider) {
    const share = (slider.value - slider.min) / (slider.max - slider.min || 1);
    slider.style.setProperty("--filled", `${100 * share}%`);
  }

  function showAll() {
    const { values, refused } = metapop.page;
    for (const control of document.querySelectorAll(CONTROLS)) {
      const value = values[control.name];
      if (value === undefined || control.name === metapop.drag?.name) continue;
      if (control.tagName === "SELECT") control.value = value;
      else if (control.tagName === "BUTTON") control.ariaPressed = String(control.value === value);
      else if (control.type === "range") {
        showValue(control, value);
        paintTrack(control);
      } else if (refused?.name !== control.name && !typedIn.has(control)) {
        if (control.tagName !== "TEXTAREA") showValue(control, value);
        else if (control.value !== value) control.value = value;
      }
    }
    remark(document.querySelector(".examples"), "lesson", lesson);
    const blamed = refused && document.querySelector(`.field [name="${CSS.escape(refused.name)}"]`);
    const field = blamed?.closest(".field");
    for (const each of document.querySelectorAll(".field")) {
      const message = each === field ? refused.message : "";
      const note = remark(each, "problem", message);
      note?.setAttribute("role", "alert");
      if (note && refused.excerpt) note.append(pointedAt(refused.excerpt));
      for (const box of each.querySelectorAll("input[type=text], textarea")) {
        box.ariaInvalid = String(Boolean(message) && box.name === refused.name);
      }
    }
    if (refused && !field) metapop.emit("notice", refused.message);
  }

  /** The faulty line, with the place of the mistake marked. */
  function pointedAt([before, textContent, after]) {
    const line = metapop.element("code");
    line.append(before, metapop.element("mark", { textContent }), after);
    return line;
  }

  /** Keep a sentence at the end of an element, or none. */
  function remark(parent, className, text) {
    let note = parent?.querySelector(`:scope > .${className}`);
    if (!text || !parent) return void note?.remove();
    note ??= parent.appendChild(metapop.element("p", { className }));
    if (note.textContent !== text) note.textContent = text;
    return note;
  }

  metapop.on("page", (page) => {
    // An example's hint outlasts its name: it says what to try, and the sliders must not shift.
    const sameModel = !("page" in page.regions || "equation" in page.regions);
    lesson = page.example || (sameModel ? lesson : "");
    for (const [id, children] of Object.entries(page.regions)) metapop.setProps(id, { children });
    showAll();
    unfold();
  });

  /** A folded group opens and closes with its use, but never under the user's hand. */
  function unfold() {
    for (const group of document.querySelectorAll(".sidebar details")) {
      const inUse = String(metapop.page.unfolded?.includes(group.lastChild?.id));
      const atHand = inUse === "false" && group.matches(":hover, :focus-within");
      if ((group.dataset.inUse ?? "false") !== inUse && !atHand) group.open = inUse === "true";
      group.dataset.inUse = inUse;
    }
  }

  // Dash draws new controls a little later, and some of them only once their code has loaded.
  const OURS = ".field, .page, button, option, input, textarea";
  const isOurs = (node) => node.matches?.(OURS) || node.querySelector?.(OURS);
  new MutationObserver((records) => {
    const added = records.flatMap((record) => [...record.addedNodes]);
    if (!added.some((node) => isOurs(node) && !node.closest(".plot, .status, dialog"))) return;
    showAll();
    unfold();
    metapop.emit("drawn-controls");
  }).observe(document.documentElement, { childList: true, subtree: true });

  metapop.on("leaving", () => (lesson = ""));
  metapop.on("changed", ({ changes }) => changes?.network?.startsWith("file:") && (lesson = ""));

  function commit() {
    clearTimeout(keyTimer);
    const { drag } = metapop;
    if (!drag) return;
    metapop.drag = null;
    const moved = Number(drag.value) !== Number(metapop.page.values[drag.name]);
    if (moved || metapop.isAsking("page")) metapop.edit({ [drag.name]: drag.value });
    else showAll();
    metapop.emit("released", drag);
  }

  document.addEventListener(
    "input",
    (event) => {
      const input = event.target;
      if (showing || !input.matches(CONTROLS) || input.tagName === "SELECT") return;
      if (input.type !== "range") return void typedIn.add(input);
      if (metapop.drag && metapop.drag.name !== input.name) commit();
      event.stopPropagation();
      const limit = metapop.page.limits[input.name] ?? Infinity;
      metapop.showQuickly(input, Math.min(input.value, limit));
      metapop.drag = { name: input.name, value: input.value };
      const box = document.getElementById(`box-${input.name}`);
      if (box) metapop.showQuickly(box, input.value);
      metapop.emit("dragged", metapop.drag);
      clearTimeout(keyTimer);
      if (!pointerDown) keyTimer = setTimeout(commit, KEY_PAUSE_MS);
    },
    true,
  );

  function submit(box) {
    if (typedIn.delete(box)) metapop.edit({ [box.name]: box.value });
  }

  function revert(box) {
    typedIn.delete(box);
    if (metapop.page.refused?.name === box.name) metapop.page.refused = null;
    showAll();
  }

  function release() {
    pointerDown = false;
    setTimeout(commit); // the slider's last input event can follow the release
  }

  document.addEventListener("pointerdown", () => (pointerDown = true), true);
  for (const end of ["pointerup", "pointercancel"]) document.addEventListener(end, release, true);
  document.addEventListener("focusout", ({ target }) => submit(target));
  document.addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
    if (key === "Enter" && (target.tagName !== "TEXTAREA" || ctrlKey || metaKey)) submit(target);
    if (key === "Escape" && target.type === "text" && target.matches(CONTROLS)) revert(target);
  });
  document.addEventListener("change", ({ target }) => {
    if (target.tagName !== "SELECT" || !target.matches(CONTROLS)) return;
    const { name, value } = target;
    if (name !== "network" || value !== "file") return metapop.edit({ [name]: value });
    showAll();
    metapop.emit("upload");
  });
  document.addEventListener("click", ({ target }) => {
    const button = target.closest(":is(#page, .top) button[name]");
    if (button) metapop.edit({ [button.name]: button.value || null });
  });
})();
