// Draws the model's MathML, for which Dash has no components, and fits it to the sidebar.
import { onMutation } from "./dom.js";

const READABLE = 0.72; // the share of its size below which lines are broken
const SMALLEST = 0.45; // beyond which it scrolls
let shown = { box: null, markup: "", width: 0 };

export function startEquation() {
  const resized = new ResizeObserver(() => requestAnimationFrame(fit));
  document.fonts.addEventListener("loadingdone", () => {
    shown.width = 0;
    fit();
  });
  onMutation(
    () => {
      const box = document.getElementById("formula");
      if (!box || (box === shown.box && box.dataset.mathml === shown.markup)) return;
      shown = { box, markup: box.dataset.mathml, width: 0 };
      box.innerHTML = shown.markup; // the engine wrote it, and escaped all text
      resized.disconnect();
      resized.observe(box); // which also reports its first size
    },
    { attributeFilter: ["data-mathml"] },
  );
}

function fit() {
  const { box } = shown;
  if (!box?.clientWidth || box.clientWidth === shown.width) return;
  shown.width = box.clientWidth;
  box.innerHTML = shown.markup;
  const math = box.firstElementChild;
  const room = box.clientWidth - 4;
  const share = () => room / math.firstElementChild.getBoundingClientRect().width;
  if (share() < READABLE) breakLines(math, room / READABLE);
  // Spaces and scripts do not shrink quite in proportion, so it is measured again.
  for (let size = 1, tries = 0; tries < 3 && share() < 1; tries++) {
    size = Math.max(0.99 * size * share(), SMALLEST);
    math.style.fontSize = `${size}em`;
  }
}

/** Continue each right side that passes `width` on further rows, as browsers do not. */
function breakLines(math, width) {
  const edge = math.firstElementChild.getBoundingClientRect().left + width;
  for (let row = math.querySelector("mtr"); row; row = row.nextElementSibling) {
    const parts = [...(row.children[1]?.children ?? [])];
    const beyond = parts.findIndex((each) => each.getBoundingClientRect().right > edge);
    const fitting = parts.slice(1, beyond + 1);
    const sign = fitting.findLast(isSumSign) ?? fitting.findLast(isBetweenBrackets);
    if (!sign) continue;
    const next = row.cloneNode();
    next.append(row.children[0].cloneNode(), row.children[1].cloneNode());
    if (!isSumSign(sign)) sign.textContent = "×";
    next.lastChild.append(...parts.slice(parts.indexOf(sign)));
    row.after(next);
  }
}

const isSumSign = (part) => /^[+−]$/.test(part.textContent) && !part.hasAttribute("form");
const isBetweenBrackets = (part) =>
  part.textContent === "\u2062" && part.nextElementSibling?.localName === "mrow";
