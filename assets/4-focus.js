// A control may vanish when it is used, as Unpin and Cancel do. The focus then passes to the control
// that stands in its place, so that the keyboard need not start again from the top.
"use strict";

(() => {
  const CONTROLS = "a[href], button, input, select, textarea, summary";
  let held = null;

  const isShown = (each) => each.getClientRects().length && !each.closest("details:not([open]) > div");
  const controlsIn = (parent) => [...parent.querySelectorAll(CONTROLS)].filter(isShown);

  // A click elsewhere gives the focus up on purpose.
  document.addEventListener("pointerdown", ({ target }) => held?.control.contains(target) || (held = null));
  document.addEventListener("focusin", ({ target: control }) => {
    if (control.closest("dialog")) return;
    held = { control, places: [] };
    for (let parent = control.parentElement; parent; parent = parent.parentElement) {
      if (parent.matches("[id], .status, .sidebar, main")) {
        held.places.push({ parent, index: Math.max(0, controlsIn(parent).indexOf(control)) });
      }
    }
  });

  function heirOf({ control, places }) {
    const namesake = control.id && document.getElementById(control.id);
    if (namesake && isShown(namesake)) return namesake;
    for (const { parent, index } of places) {
      const controls = controlsIn(parent);
      if (controls.length) return controls[Math.min(index, controls.length - 1)];
    }
  }

  function passOn() {
    if (!held || ![document.body, held.control].includes(document.activeElement)) return;
    if (!isShown(held.control)) heirOf(held)?.focus({ preventScroll: true });
  }

  metapop.on("drawn", passOn);
  new MutationObserver(() => held?.control.isConnected || passOn()).observe(document.documentElement, {
    childList: true,
    subtree: true,
  });
})();
