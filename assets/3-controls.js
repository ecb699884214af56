// Controls send their edits by name, and show the values that the server confirms.
// Only a user's own action is an edit, so a value that is shown never comes back as one.
"use strict";

(() => {
  const KEY_PAUSE_MS = 200;
  const setNative = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const typedIn = new WeakSet();
  const unannounced = new WeakSet();
  let showing = false;
  let pointerDown = false;
  let keyTimer = null;
  let lastFocus = null;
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
    for (const control of document.querySelectorAll("input[name], select[name], .switch button")) {
      const value = values[control.name];
      if (value === undefined || control.name === metapop.drag?.name) continue;
      if (control.tagName === "SELECT") control.value = value;
      else if (control.tagName === "BUTTON") control.ariaPressed = String(control.value === value);
      else if (control.type === "range") showValue(control, value), paintTrack(control);
      else if (refused?.name !== control.name && !typedIn.has(control)) {
        showValue(control, value);
      }
    }
    remark(document.querySelector(".examples"), "lesson", lesson);
    const field = refused && document.querySelector(`[data-field="${CSS.escape(refused.name)}"]`);
    for (const each of document.querySelectorAll(".field")) {
      const message = each === field ? refused.message : "";
      remark(each, "problem", message)?.setAttribute("role", "alert");
      each.querySelector("input[type=text]")?.setAttribute("aria-invalid", Boolean(message));
    }
    if (refused && !field) metapop.emit("notice", refused.message);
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
    const regions = Object.entries(page.regions);
    const focused = document.activeElement;
    lastFocus = regions.length ? { id: focused.id, region: focused.closest("div[id]")?.id } : null;
    for (const [id, children] of regions) metapop.setProps(id, { children });
    showAll();
  });

  // Dash draws new controls a little later, and some of them only once their code has loaded.
  const isOurs = (node) => node.matches?.(".field, button, option, input") || node.querySelector?.(".field, button, input");
  new MutationObserver((records) => {
    const added = records.flatMap((record) => [...record.addedNodes]);
    if (!added.some((node) => isOurs(node) && !node.closest(".plot, .status"))) return;
    showAll();
    if (lastFocus && document.activeElement === document.body) {
      const region = document.getElementById(lastFocus.region ?? "");
      (document.getElementById(lastFocus.id) ?? region?.querySelector("button:last-of-type"))?.focus();
    }
    metapop.emit("drawn-controls");
  }).observe(document.documentElement, { childList: true, subtree: true });

  metapop.on("leaving", () => (lesson = ""));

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
      if (showing || !input.name || input.tagName !== "INPUT") return;
      if (input.type !== "range") return void typedIn.add(input);
      if (metapop.drag && metapop.drag.name !== input.name) commit();
      event.stopPropagation();
      metapop.showQuickly(input, Math.min(input.value, metapop.page.limits[input.name] ?? Infinity));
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

  document.addEventListener("pointerdown", () => (pointerDown = true), true);
  for (const end of ["pointerup", "pointercancel"]) {
    // The slider's last input event can follow the release.
    document.addEventListener(end, () => ((pointerDown = false), setTimeout(commit)), true);
  }
  document.addEventListener("focusout", ({ target }) => submit(target));
  document.addEventListener("keydown", ({ key, target }) => key === "Enter" && submit(target));
  document.addEventListener("change", ({ target }) => {
    if (target.matches("select[name]")) metapop.edit({ [target.name]: target.value });
  });
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button[name]");
    if (button) metapop.edit({ [button.name]: button.value || null });
  });
})();
