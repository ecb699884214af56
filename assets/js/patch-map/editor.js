// One map on the page: what it shows, which patch is chosen, and the edits that it sends.
// An edit is drawn at once. Python's reply then replaces the drawing, so a refused edit is undone.
import { element } from "../dom.js";
import { caughtUp, frameAfter, isAwaiting, reached, setPlayer } from "../hand.js";
import { bytesOf } from "../levels.js";
import { messages } from "../messages.js";
import { edit } from "../page-state.js";
import { Drawing } from "./drawing.js";
import { Inspector } from "./inspector.js";
import { KEY_PX, View } from "./view.js";

const FRAME_MS = 160;
const NEW_FILL = "#ffffff";

export class Editor {
  chosen = null; // by the user. Until then it is the most valuable patch.
  held = false; // an edit is in the making, which a reply must not undo
  frame = null; // of the film, while one is on view

  constructor(card) {
    this.card = card;
    this.drawing = new Drawing();
    this.inspector = new Inspector(this);
    this.surface = element("div", { className: "surface" }, this.drawing.svg, this.zoomButtons());
    const parts = [this.surface, this.inspector.bar];
    card.querySelector(".graph").append(element("div", { className: "patch-map" }, ...parts));
    new ResizeObserver(() => this.map && this.resize()).observe(this.surface);
  }

  zoomButtons() {
    const zoom = (factor) => {
      this.view.zoom(factor, (factor > 1 && this.map.patches[this.current]) || this.view);
      this.redraw();
    };
    const button = (textContent, title, onclick) =>
      element("button", { type: "button", textContent, title, ariaLabel: title, onclick });
    return element(
      "div",
      { className: "zoom" },
      button("+", messages.zoomIn, () => zoom(1.6)),
      button("−", messages.zoomOut, () => zoom(1 / 1.6)),
      button("⌂", messages.zoomToFit, () => this.fit()),
    );
  }

  get current() {
    return this.chosen ?? this.map.best;
  }

  /** The view stays as it is for as long as it holds the patches, or they would shift under the hand. */
  show(map) {
    this.waiting = this.held ? map : null;
    if (this.held) return;
    const isOther = !this.map || !this.resembles(map);
    this.map = structuredClone(map);
    this.goneAtLast = map.patches.map((patch) => patch.gone);
    if (this.playing && map.film) caughtUp();
    this.levels = map.film && bytesOf(map.film.levels);
    if (isOther || this.chosen >= map.patches.length) this.chosen = null;
    const fits = () => this.view.zoomed || map.patches.every((patch) => this.view.holds(patch));
    this.inspector.show();
    if (isOther || !fits()) this.fit();
    else this.redraw();
  }

  /** Whether most patches lie where they do on view, as after an edit or its undoing. */
  resembles({ patches }) {
    const pixel = (patch) => this.view.toPixels(patch);
    const here = this.map.patches.map(pixel);
    const stays = ([x, y]) => here.some(([a, b]) => Math.abs(a - x) + Math.abs(b - y) < 0.5);
    const kept = patches.map(pixel).filter(stays).length;
    return 2 * kept >= Math.max(patches.length, here.length);
  }

  get size() {
    return [this.surface.clientWidth, Math.max(this.surface.clientHeight - KEY_PX, 1)];
  }

  fit() {
    this.view = new View(this.map, ...this.size);
    this.redraw();
  }

  /** A note that takes another line must not move the patches about. */
  resize() {
    const [width, height] = this.size;
    if (!width) return;
    if (width !== this.view.width) return this.fit();
    this.view.y -= (height - this.view.height) / 2 / this.view.scale;
    this.view.height = height;
    const fits = this.view.zoomed || this.map.patches.every((patch) => this.view.holds(patch));
    if (fits || this.held) this.redraw();
    else this.fit();
  }

  redraw() {
    if (!this.view.width) return;
    this.drawing.draw(this.map, this.view);
    this.surface.classList.toggle("editable", this.map.editable);
    this.showChoice();
    this.showFrame();
  }

  showChoice() {
    this.drawing.mark(this.current, this.chosen !== null);
    this.inspector.show();
  }

  choose(index, focus = false) {
    this.chosen = index;
    if (!this.view.holds(this.map.patches[index])) {
      this.view.zoom(1, this.map.patches[index]);
      this.redraw();
    }
    this.showChoice();
    if (focus) this.drawing.patches.children[index].focus({ preventScroll: true });
  }

  /** Move or resize a patch in the drawing alone. `commit` sends it. */
  reshape(index, changes) {
    this.held = true;
    Object.assign(this.map.patches[index], changes);
    this.drawing.placePatch(index);
    this.drawing.placeLinks(index);
    this.drawing.drawNames();
    this.drawing.drawCallout("");
    this.showChoice();
  }

  commit(index) {
    const { x, y, area } = this.map.patches[index];
    Object.assign(this, { held: false, waiting: null });
    edit({ "do.place_patch": [index + 1, x, y, area].join(":") });
  }

  /** Nothing was changed after all, so a reply that came meanwhile still holds. */
  letGo() {
    this.held = false;
    if (this.waiting) this.show(this.waiting);
    else if (!this.playing) this.drawing.drawCallout(this.map.callout);
  }

  add(place) {
    const { patches } = this.map;
    const areas = patches.map((patch) => patch.area).sort((a, b) => a - b);
    const area = Number((areas[areas.length >> 1] || 1).toPrecision(2));
    const name = messages.patch(patches.length + 1);
    patches.push({ ...place, area, name, facts: "", fill: NEW_FILL, own: [] });
    this.redraw();
    this.choose(patches.length - 1, true);
    edit({ "do.add_patch": [place.x, place.y, area].join(":") });
  }

  /** For the keyboard: in the widest gap near the middle. */
  addAnywhere() {
    const { width, height } = this.view;
    const taken = this.map.patches.map((patch) => this.view.toPixels(patch));
    const spots = Array.from({ length: 49 }, (_, index) => [
      (width * (2 + (index % 7))) / 10,
      (height * (2 + Math.floor(index / 7))) / 10,
    ]);
    const room = ([x, y]) => Math.min(...taken.map(([a, b]) => Math.hypot(a - x, b - y)));
    this.add(this.view.toPlace(...spots.reduce((a, b) => (room(b) > room(a) ? b : a))));
  }

  toggle(index) {
    const patch = this.map.patches[index];
    if (patch.destroyed) return;
    patch.gone = !patch.gone;
    this.map.callout = "";
    this.chosen = index;
    this.redraw();
    edit({ [patch.gone ? "do.remove_patch" : "do.restore_patch"]: String(index + 1) });
  }

  erase(index) {
    if (this.map.patches.length > 1) {
      Object.assign(this.map, { links: [], best: null, callout: "", film: null });
      this.map.patches.splice(index, 1);
      const hadFocus = this.surface.contains(document.activeElement);
      this.redraw();
      this.choose(Math.max(index - 1, 0), hadFocus);
    }
    edit({ "do.erase_patch": String(index + 1) });
  }

  get playing() {
    return this.frame !== null;
  }

  /** The film goes on through edits. */
  setPlaying(wanted) {
    clearInterval(this.timer);
    this.frame = wanted ? 0 : null;
    setPlayer(wanted ? this.card : null);
    if (!wanted) this.showGone((index) => this.goneAtLast[index]);
    if (wanted) this.timer = setInterval(() => this.tick(), FRAME_MS);
    this.surface.classList.toggle("playing", wanted);
    this.redraw();
    this.labelButton();
  }

  labelButton() {
    const button = this.card.querySelector("[data-command=play-map]");
    if (button) button.textContent = this.playing ? messages.stop : messages.play;
  }

  tick() {
    const { film } = this.map;
    const next = film ? frameAfter(this.frame, film) : this.frame;
    if (next === null) return this.setPlaying(false);
    this.frame = next;
    this.showFrame();
  }

  showGone(isGone) {
    for (const [index, patch] of this.map.patches.entries()) {
      if (Boolean(patch.gone) === Boolean(isGone(index))) continue;
      patch.gone = isGone(index);
      this.drawing.placePatch(index);
      this.drawing.placeLinks(index);
    }
  }

  showFrame() {
    const { film, patches } = this.map;
    if (!this.playing || !film) return;
    const count = film.captions.length;
    this.frame %= count;
    const [time, gap] = [film.times[this.frame], film.times[1] - film.times[0] || 1];
    const ahead = reached(time, gap, FRAME_MS);
    const [, lost] = film.lost.findLast(([from]) => from <= ahead) ?? [];
    if (lost && !isAwaiting()) this.showGone((index) => lost.includes(index));
    const sites = this.levels.length / count;
    const levels = this.levels.subarray(this.frame * sites, (this.frame + 1) * sites);
    const fills = patches.map((_, index) => film.colours[levels[index] ?? 0]);
    this.drawing.paint(fills, "");
    this.drawing.drawKey([...film.key, film.captions[this.frame]]);
  }
}
