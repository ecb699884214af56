// Films. Their frames come with the figure, so playing and seeking need no request.
import { plotOf, updatePlot } from "./adapters/plotly.js";
import { showText } from "./card-text.js";
import { extraOf, forgetFigure } from "./cards.js";
import { showQuickly } from "./controls.js";
import { beforeCommand, onCommand } from "./dom.js";
import { on } from "./events.js";
import { coverFrom } from "./future.js";
import { caughtUp, frameAfter, isAwaiting, isHeld, player, reached, setPlayer } from "./hand.js";
import { bytesOf, rowsOf } from "./levels.js";
import { messages } from "./messages.js";
import { edit, version } from "./page-state.js";

let timer = null;
let shownTime = null; // during play. A longer run may have other frames, so they are found by time.

const slider = () => document.getElementById("slider-view-frame");
const filmCard = () => slider()?.closest("[data-panel]");
const filmOf = (card) => card && (!card.matches(".stale") || isAwaiting()) && extraOf(card)?.film;

// Each kind gives a pace in milliseconds, and new values for the first traces of its figure.
// One without them is a plot over time, which is uncovered from left to right.
const KINDS = {
  series: { pace: 60 },
  generations: { pace: 200 },
  grid: {
    pace: 120,
    traces({ bytes, low, top, shape: [, rows, columns] }, frame) {
      const at = (row, column) => (frame * rows + row) * columns + column;
      return { z: [rowsOf(bytes, { low, top }, rows, columns, at)] };
    },
  },
  lines: { pace: 60, traces: ({ y }, frame) => ({ y: y.map((curve) => curve[frame]) }) },
  stairs: {
    pace: 350,
    traces({ x, y }, frame) {
      const soFar = (corners) => corners.slice(0, 2 * frame + 1);
      return { x: x.map(soFar), y: y.map(soFar) };
    },
  },
  phases: {
    pace: 60,
    traces({ bytes, coherence, direction }, frame) {
      const count = bytes.length / coherence.length;
      const turns = bytes.subarray(frame * count, (frame + 1) * count);
      const angles = Array.from(turns, (turn) => (turn * Math.PI) / 128);
      const along = (wave) => [angles.map(wave), [0, coherence[frame] * wave(direction[frame])]];
      return { x: along(Math.cos), y: along(Math.sin) };
    },
  },
};

function showFrame(frame) {
  const card = filmCard();
  const film = filmOf(card);
  if (!film || frame >= film.captions.length) return;
  const { times, kind } = film;
  if (KINDS[kind].traces) showTraces(card, film, frame);
  showText(card, { note: film.captions[frame] });
  shownTime = times[frame];
  if (timer) reached(shownTime, times[1] - times[0] || 1, KINDS[kind].pace);
  showRest();
}

function showTraces(card, film, frame) {
  if (film.levels) film.bytes ??= bytesOf(film.levels);
  const traces = KINDS[film.kind].traces(film, frame);
  forgetFigure(card);
  updatePlot(
    plotOf(card),
    traces,
    {},
    Object.values(traces)[0].map((_, index) => index),
  );
}

/** The frame on view. */
function frameIn({ times }) {
  if (!timer) return Math.min(Number(slider().value), times.length - 1);
  const distances = times.map((time) => Math.abs(time - shownTime));
  return distances.indexOf(Math.min(...distances));
}

/** At rest, only the film's own plot over time ends at the frame on view. */
function showRest() {
  if (!player) coverFrom(shownTime ?? Infinity, filmCard());
}

function goTo(frame) {
  showQuickly(slider(), frame);
  showFrame(frame);
}

/** A reply shows the frame of its request, which play has left behind. */
function keepUp(card) {
  const film = card === filmCard() && extraOf(card)?.film;
  if (film && timer) {
    if (card.dataset.version === String(version)) caughtUp();
    goTo(frameIn(film));
  } else if (film) shownTime = film.times[frameIn(film)];
  if (!slider()) shownTime = null;
  showRest();
}

function tick() {
  const film = filmOf(filmCard());
  if (!slider()) return stop();
  timer = setTimeout(tick, KINDS[film?.kind]?.pace ?? 100);
  if (!film || isHeld()) return;
  const frame = frameIn(film);
  const next = frameAfter(frame, film);
  if (next === null) pause();
  else if (next !== frame) goTo(next);
}

function play() {
  const film = filmOf(filmCard());
  if (film) shownTime = film.times[frameIn(film)];
  setPlayer(filmCard(), pause);
  timer = setTimeout(tick);
  if (film) showFrame(frameIn(film));
  labelButton();
}

function stop() {
  clearTimeout(timer);
  if (timer && (player === filmCard() || !slider())) setPlayer(null);
  timer = null;
  showRest();
  labelButton();
}

function labelButton() {
  const button = document.querySelector("[data-command=film]");
  if (button) button.textContent = timer ? messages.pause : messages.play;
}

function pause() {
  stop();
  edit({ "view.frame": slider().value }, { quiet: true });
}

export function startFilm() {
  onCommand("film", () => (timer ? pause() : play()));
  onCommand("film-step", () => {
    goTo((Number(slider().value) + 1) % (Number(slider().max) + 1));
    pause();
  });
  // The server knows only the frame of the last pause, so a table of the one on view needs another.
  beforeCommand("csv", () => timer && pause());
  on("dragged", ({ name, value }) => name === "view.frame" && showFrame(Number(value)));
  // An edit during play applies at the frame on view. Otherwise the film would jump back.
  on(
    "page",
    () => timer && filmOf(filmCard()) && showQuickly(slider(), frameIn(filmOf(filmCard()))),
  );
  on("editing", (pending) => {
    if (timer && slider()) pending.changes = { "view.frame": slider().value, ...pending.changes };
  });
  on("drawn", keepUp);
  on("leaving", stop);
  on("changed", ({ mayLeave }) => mayLeave && stop());
  on("drawn-controls", labelButton);
}
