// A click on a plot chooses a start, a value of a sweep or a cell of a scan.
// Plotly reports clicks on points only, and here the whole plot area counts.
import { axesOf, metaOf, plotAround, plotOf } from "./adapters/plotly.js";
import { edit } from "./page-state.js";
import { startPlotTouches } from "./plot-touches.js";
import { rounded } from "./plots.js";

const CLICK_PX = 4;
let pressed = null;

function press({ target, button, isPrimary, clientX: x, clientY: y }) {
  const alone = button === 0 && isPrimary; // a second finger begins a pinch
  const card = alone && plotAround(target)?.closest(".card.clickable:not(.empty)");
  pressed = card ? { card, x, y } : null;
}

function release({ clientX, clientY }) {
  const { card, x, y } = pressed ?? {};
  pressed = null;
  if (!card || Math.hypot(clientX - x, clientY - y) > CLICK_PX) return;
  const box = card.querySelector(".overlay").getBoundingClientRect();
  if (x < box.left || x > box.right || y < box.top || y > box.bottom) return;
  edit(changesAt(plotOf(card), [x - box.left, y - box.top]));
}

function changesAt(plot, pixels) {
  const { starts, edit: template, sweep, step, cells, opens, others = {} } = metaOf(plot);
  const { x, y } = axesOf(plot);
  const axes = [x, y];
  if (starts) {
    const point = axes.map((axis, index) => rounded(axis.toValue(pixels[index]), axis));
    if (!template) return { "do.start": point.slice(0, starts).join(":") };
    const filled = (text) => text.replace("{x}", point[0]).replace("{y}", point[1]);
    return Object.fromEntries(Object.entries(template).map(([key, text]) => [key, filled(text)]));
  }
  if (sweep) return { [sweep]: String(rounded(x.toValue(pixels[0]), x, step)) };
  const nearest = cells.map(({ key, values }, index) => {
    const gap = (value) => Math.abs(axes[index].toPixel(value) - pixels[index]);
    return [key, String(values.reduce((best, value) => (gap(value) < gap(best) ? value : best)))];
  });
  // In a profile, each cell has its own values of the other fitted keys.
  const cell = cells.reduce(
    (before, { values }, index) =>
      before * values.length + values.indexOf(Number(nearest[index][1])),
    0,
  );
  const refitted = Object.entries(others).map(([key, values]) => [key, values[cell]]);
  return { "do.page": opens, ...Object.fromEntries([...nearest, ...refitted]) };
}

export function startPlotClicks() {
  document.addEventListener("pointerdown", press, true);
  document.addEventListener("pointerup", release, true);
  startPlotTouches();
}
