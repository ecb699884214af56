// The heatmap follows a slider. Its frames for all positions are fetched when the slider is
// approached, and painted on a canvas, because neither a request nor Plotly is fast enough.
import { plotOf } from "./adapters/plotly.js";
import { blended, paletteOf } from "./blending.js";
import { showVerdict } from "./card-text.js";
import { extraOf } from "./cards.js";
import { ask, isAsking } from "./channels.js";
import { drag } from "./controls.js";
import { element } from "./dom.js";
import { emit, on } from "./events.js";
import { actsAtOnce } from "./hand.js";
import { bytesOf } from "./levels.js";
import { page, pageState } from "./page-state.js";

const HOVER_MS = 80;
const MOST_MARKED_CLUSTERS = 24;
let fetched = null; // a slider's `name` and `max`, and its `frames` once they have come
let hoverTimer = null;
let palette = null;
let painted = null;
let scheduled = false;

const heatmap = () => document.getElementById("heatmap");
const sliderOf = (name) => document.getElementById(`slider-${name}`);

export const hasSliderFrames = (name) => Boolean(fetched?.frames?.length) && fetched.name === name;

function fetchFrames(name) {
  if (page.path !== "/" || fetched?.name === name || actsAtOnce(name)) return;
  const wanted = { name };
  fetched = wanted;
  ask("slider_frames", { ...pageState(), key: name }, (reply) => {
    wanted.frames = reply.frames ?? [];
    document.body.dataset.sliderFrames = fetched === wanted && wanted.frames.length ? name : "";
    if (drag) schedule();
  });
}

function approach({ target, type }) {
  clearTimeout(hoverTimer);
  const slider = target.closest?.(".slider")?.querySelector("[type=range]");
  if (!slider || (drag && type === "pointerover")) return;
  if (type === "pointerover") hoverTimer = setTimeout(fetchFrames, HOVER_MS, slider.name);
  else if (target === slider) fetchFrames(slider.name);
}

/** The frames outlast an edit only if it moved their own slider. */
function dropOutdated({ changes }) {
  const [name, ...others] = Object.keys(changes ?? {});
  const slider = !others.length && name === fetched?.name && sliderOf(name);
  // A value beyond the slider's end gives the slider other positions.
  if (slider && slider.max === fetched.max && Number(changes[name]) <= slider.max) return;
  fetched = null;
  document.body.dataset.sliderFrames = "";
}

function imageOf(frame) {
  frame.bytes ??= bytesOf(frame.levels);
  const { bytes, sites } = frame;
  const image = new ImageData(bytes.length / sites, sites);
  const pixels = new Uint32Array(image.data.buffer);
  bytes.forEach((level, index) => {
    const row = sites - 1 - (index % sites);
    pixels[row * image.width + Math.floor(index / sites)] = palette[level];
  });
  return image;
}

function paint() {
  scheduled = false;
  const card = heatmap();
  const plot = plotOf(card);
  if (!hasSliderFrames(drag?.name) || actsAtOnce(drag.name)) return;
  const gap = (frame) => Math.abs(frame.value - drag.value);
  const frame = fetched.frames.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  if (frame === painted) return;
  if (plot?.data?.length) paintHeatmap(card, plot, frame);
  showVerdict(frame.verdict);
  painted = frame;
  emit("frame", frame);
}

function paintHeatmap(card, plot, frame) {
  const overlay = card.querySelector(".overlay");
  const canvas = overlay.querySelector("canvas") ?? overlay.appendChild(element("canvas"));
  if (!card.matches(".scrubbing")) palette = paletteOf(plot);
  const image = blended(plot, imageOf(frame));
  if (canvas.width !== image.width) canvas.width = image.width;
  if (canvas.height !== image.height) canvas.height = image.height;
  canvas.getContext("2d").putImageData(image, 0, 0);
  const marked = frame.clusters <= MOST_MARKED_CLUSTERS ? frame.clusters : 1;
  overlay.style.setProperty("--clusters", marked);
  card.classList.add("scrubbing");
}

function schedule() {
  if (!scheduled) requestAnimationFrame(paint);
  scheduled = true;
}

/** The canvas covers the plot until the plot is up to date. */
function hideCanvas() {
  const card = heatmap();
  if (drag || !painted || card?.matches(".stale")) return;
  card?.classList.remove("scrubbing");
  painted = null;
  const { verdict } = extraOf(document.querySelector(".verdict") ?? document.body) ?? {};
  if (verdict && !isAsking("verdict")) showVerdict(verdict);
}

export function startSliderFrames() {
  for (const type of ["pointerover", "pointerdown", "focusin"]) {
    document.addEventListener(type, approach);
  }
  on("changed", dropOutdated);
  on("dragged", ({ name }) => {
    if (name.startsWith("view.")) return;
    fetchFrames(name);
    if (fetched) fetched.max ??= sliderOf(name).max;
    schedule();
  });
  on("released", hideCanvas);
  on("drawn", hideCanvas);
}
