// Play, step and kick on the heatmap. The generations to come are fetched many at a time.
import { plotOf, updatePlot } from "./adapters/plotly.js";
import { showVerdict } from "./card-text.js";
import { extraOf, forgetFigure } from "./cards.js";
import { ask, isAsking } from "./channels.js";
import { drag } from "./controls.js";
import { beforeCommand, onCommand } from "./dom.js";
import { on } from "./events.js";
import { caughtUp, isAwaiting, isHeld, mayShow, player, reached, setPlayer } from "./hand.js";
import { bytesOf, rowsOf } from "./levels.js";
import { messages } from "./messages.js";
import { showNotice } from "./notice.js";
import { edit, pageState, version } from "./page-state.js";

const TICK_MS = 90;
const FETCH_WHEN_LEFT = 30;
const STOPPING = ["do.page", "do.open", "do.example", "view.theory"];
let frames = null;
let first = 0;
let timer = null;
let fetching = null; // the version whose frames were last asked for

export let playing = false;

const heatmap = () => document.getElementById("heatmap");

function setPlaying(wanted) {
  playing = wanted;
  clearInterval(timer);
  frames = null;
  if (playing || player === heatmap()) setPlayer(null);
  if (playing) timer = setInterval(tick, TICK_MS);
  labelButton();
}

function labelButton() {
  const button = document.querySelector("[data-command=play]");
  if (button) button.textContent = playing ? messages.pause : messages.play;
}

function fetchFrames() {
  if (isAsking("playback_frames") && fetching === version) return;
  const asked = version;
  fetching = version;
  ask("playback_frames", pageState({ "view.time": String(first) }), (reply) => {
    if (!playing || asked !== version || reply.again) return;
    if (reply.failure || reply.first > first) {
      pause();
      return showNotice(reply.failure);
    }
    frames = { ...reply, levels: bytesOf(reply.levels) };
    if (drag) heatmap().classList.remove("stale");
    caughtUp();
    reached(newestTime(first - frames.first), frames.pace, TICK_MS);
    setPlayer(heatmap(), pause);
  });
}

function tick() {
  const card = heatmap();
  if (!card || card.matches(".empty, [hidden]")) return setPlaying(false);
  if (isHeld() || (!frames && (card.matches(".stale") || isAsking("page")))) return;
  if (!frames) first = extraOf(card).first;
  const offset = frames ? first + 1 - frames.first : 0;
  const left = frames ? frames.words.length - offset : 0;
  const runsOut = left < Math.min(FETCH_WHEN_LEFT, (frames?.words.length ?? 2) / 2);
  if (runsOut || isAwaiting()) fetchFrames();
  if (left <= 0 || !mayShow(newestTime(offset))) return;
  first += 1;
  paint(card);
}

const newestTime = (offset) => frames.time + (offset + frames.count - 1) * frames.pace;

function paint(card) {
  const offset = first - frames.first;
  const { levels, low, top, sites, count, pace } = frames;
  const z = rowsOf(levels, frames, sites, count, (site, time) => (offset + time) * sites + site);
  forgetFigure(card);
  const plot = plotOf(card);
  const x0 = frames.time + offset * pace;
  const range = [x0 - pace / 2, x0 + (count - 0.5) * pace];
  const layout = { "xaxis.range": range, shapes: plot.layout.shapes };
  updatePlot(plot, { z: [z], x0, zmin: low, zmax: top }, layout);
  showVerdict({ ...frames.headlines[frames.outcomes[offset]], run: frames.words[offset] });
  reached(newestTime(offset), pace, TICK_MS);
}

/** The first generation on view, which runs ahead of the page state during play. */
const now = () => (frames ? first : (extraOf(heatmap())?.first ?? 0));

/** How many generations are on view, once the heatmap has been drawn. */
const countOf = (card) => extraOf(card)?.count;

function pause(steps = 0) {
  const time = now() + steps;
  setPlaying(false);
  extraOf(heatmap()).first = time;
  edit({ "view.time": String(time) }, { quiet: true });
}

export function startPlayback() {
  onCommand("play", (card) => countOf(card) && (playing ? pause() : setPlaying(true)));
  onCommand("step", (card) => countOf(card) && pause(1));
  onCommand("kick", (card) => {
    if (!countOf(card)) return;
    edit({ "view.time": String(now()), "do.kick": String(now() + countOf(card)) });
    setPlaying(true);
  });
  // The server knows only the time of the last pause, so a table of what is on view needs another.
  beforeCommand("csv", () => playing && pause());
  // An edit during play applies from the generation on view, and play goes on.
  on("editing", (pending) => {
    if (frames) pending.changes = { "view.time": String(first), ...pending.changes };
    if (!isAwaiting()) frames = null;
    if (STOPPING.some((name) => name in pending.changes)) setPlaying(false);
  });
  on("drawn", (card) => frames && card === heatmap() && plotOf(card) && paint(card));
  on("leaving", () => setPlaying(false));
  on("drawn-controls", labelButton);
}
