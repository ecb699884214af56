// A lesson's words stay in view: a new step opens at its top, and Reveal brings up the explanation.
"use strict";

(() => {
  let seen = {};

  new MutationObserver(() => {
    const caption = document.getElementById("caption");
    const step = caption?.querySelector("header")?.textContent;
    const why = caption?.querySelector(".why");
    if (step && step !== seen.step) {
      caption.closest(".sidebar").scrollTop = 0;
      window.scrollTo(0, 0);
      // The keyboard goes on from the new words. An embedded page must not take it on opening.
      if (document.hasFocus()) caption.querySelector("h2").focus({ preventScroll: true });
    } else if (why && !seen.why) {
      why.scrollIntoView({ block: "nearest" });
      const onward = caption.querySelector("footer :last-child");
      if (!document.activeElement.closest(".top")) onward.focus({ preventScroll: true });
    }
    seen = { step, why };
  }).observe(document.documentElement, { childList: true, characterData: true, subtree: true });
})();
