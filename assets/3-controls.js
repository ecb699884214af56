// Controls send their edits by name, and show the values that the server confirms.
// Only a user's own action is an edit, so a value that is shown never comes back as one.
"use strict";

(() => {
  const KEY_PAUSE_MS = 200;
  const setNative = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const typedIn = new WeakSet();
  let showing = false;
  let pointerDown = false;
  let keyTimer = null;
  let lastFocus = null;

  /** The slider's name and value while it is being moved. */
  metapop.drag = null;

  /** React owns these inputs, and learns of a new value only through an event. */
  metapop.showValue = (input, value) => {
    if (input.value === String(value)) return;
    showing = true;
    setNative.call(input, value);
    input.dispatchEvent(new Event("input", { bubbles: true }));
    showing = false;
    if (input.type === "range") paintTrack(input);
  };

  function paintTrack(slider) {
    const share = (slider.value - slider.min) / (slider.max - slider.min || 1);
    slider.style.setProperty("--filled", `${100 * share}%`);
  }

  function showAll() {
    const { values, refused, example } = metapop.page;
    for (const control of document.querySelectorAll("input[name], select[name], .switch button")) {
      const value = values[control.name];
      if (value === undefined || control.name === metapop.drag?.name) continue;
      if (control.tagName === "SELECT") control.value = value;
      else if (control.tagName === "BUTTON") control.ariaPressed = String(control.value === value);
      else if (control.type === "range") metapop.showValue(control, value), paintTrack(control);
      else if (refused?.name !== control.name && !typedIn.has(control)) {
        metapop.showValue(control, value);
      }
    }
    remark(document.querySelector(".examples"), "lesson", example);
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
    const regions = Object.entries(page.regions);
    const focused = document.activeElement;
    lastFocus = regions.length ? { id: focused.id, region: focused.closest("div[id]")?.id } : null;
    for (const [id, children] of regions) metapop.setProps(id, { children });
    if (metapop.page === page) showAll();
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

  function commit() {
    clearTimeout(keyTimer);
    const { drag } = metapop;
    if (!drag) return;
    metapop.drag = null;
    const moved = Number(drag.value) !== Number(metapop.page.values[drag.name]);
    if (moved || metapop.isAsking("page")) metapop.edit({ [drag.name]: drag.value });
    metapop.emit("released", drag);
  }

  document.addEventListener(
    "input",
    ({ target: input }) => {
      if (showing || !input.name || input.tagName !== "INPUT") return;
      if (input.type !== "range") return void typedIn.add(input);
      if (metapop.drag && metapop.drag.name !== input.name) commit();
      const limit = metapop.page.limits[input.name];
      if (Number(input.value) > limit) setNative.call(input, limit);
      metapop.drag = { name: input.name, value: input.value };
      paintTrack(input);
      const box = document.getElementById(`box-${input.name}`);
      if (box) metapop.showValue(box, input.value);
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
