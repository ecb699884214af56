// A lesson's words stay in view: a new step opens at its top, and Reveal brings up the explanation.
"use strict";

(() => {
  let seen = {};

  metapop.on("drawn-controls", () => {
    const caption = document.getElementById("caption");
    const now = { step: caption?.querySelector("header")?.textContent, why: caption?.querySelector(".why") };
    if (now.step && now.step !== seen.step) {
      caption.closest(".sidebar").scrollTop = 0;
      window.scrollTo(0, 0);
    } else if (now.why && !seen.why) {
      now.why.scrollIntoView({ block: "nearest" });
      const onward = caption.querySelector("footer :last-child");
      if (!document.activeElement.closest(".top")) onward.focus({ preventScroll: true });
    }
    seen = now;
  });
})();
