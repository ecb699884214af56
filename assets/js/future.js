// During Play, a plot over time is uncovered from left to right. That redraws nothing.
import { axesOf, plotOf } from "./adapters/plotly.js";
import { element } from "./dom.js";

/** Cover what comes after this time, on all such plots or `only` on one card's. */
export function coverFrom(time, only) {
  for (const card of document.querySelectorAll(".card[data-over-time=true]")) {
    const axis = axesOf(plotOf(card))?.x;
    const overlay = card.querySelector(".overlay");
    const cover =
      overlay.querySelector(".future") ??
      overlay.appendChild(element("div", { className: "future" }));
    const isCovered = axis && time < axis.range[1] && (!only || only === card);
    cover.hidden = !isCovered;
    if (isCovered) cover.style.left = `${Math.max(axis.toPixel(time), 0)}px`;
  }
}
