// Live panels follow a slider that has no slider frames, with one request under way at a time.
import { showText } from "./card-text.js";
import { cards, inView, stateOf } from "./cards.js";
import { ask, isAsking } from "./channels.js";
import { drag } from "./controls.js";
import { emit, on } from "./events.js";
import { actsAtOnce } from "./hand.js";
import { pageState, version } from "./page-state.js";
import { draw } from "./plots.js";
import { hasSliderFrames } from "./slider-frames.js";

const LIVE = "[data-live=true]:not(.stale, .empty)";
let previewed = null;

function followDrag() {
  const { name, value } = drag ?? {};
  if (!name || name.startsWith("view.") || hasSliderFrames(name) || actsAtOnce(name)) return;
  if (isAsking("preview") || previewed === `${name}=${value}`) return;
  const live = cards().filter((card) => card.matches(LIVE) && inView(card));
  if (!live.length) return;
  previewed = `${name}=${value}`;
  const asked = version;
  const request = { ...pageState({ [name]: value }), panels: live.map((card) => card.id) };
  ask("preview", request, ({ drawings = {} }) => {
    if (!drag || asked !== version || hasSliderFrames(name)) return;
    followDrag();
    // The next request leaves first, so that the server works while the browser draws.
    setTimeout(() => {
      if (drag) for (const card of live) show(card, drawings[card.id]);
    });
  });
}

function show(card, drawing) {
  if (!drawing) return;
  Object.assign(stateOf(card), { version: null, digest: null });
  if (drawing.map) stateOf(card).extra = { map: drawing.map };
  delete card.dataset.version;
  showText(card, drawing);
  if (drawing.figure) draw(card, drawing.figure);
  emit("previewed", card);
}

export function startPreview() {
  on("dragged", followDrag);
  on("drawn", followDrag);
  on("released", () => (previewed = null));
}
