// A hand on the running model: during Play, an edit acts from the present time and restarts nothing.
// It is dated a few frames ahead. So play goes on while Python works out what follows, and no frame
// that has been seen is ever changed.
import { cards } from "./cards.js";
import { isAsking } from "./channels.js";
import { drag, showAll } from "./controls.js";
import { on } from "./events.js";
import { coverFrom } from "./future.js";
import { edit, page } from "./page-state.js";

const LEAD_MS = 300;
const PAUSE_MS = 300; // between the changes of a drag
const FRAMES_TO_SPARE = 30;
let ahead = 0; // the time that a change would now get
let awaited = null; // the time from which the player's frames are out of date
let acted = false; // during this Play
let pausePlayer = null;
let extendedAt = null;
let sent = null; // the drag's last change: {name, value, at}

/** The card that is playing. */
export let player = null;

/** Whether an edit under this name would now act on the running population. */
export const actsAtOnce = (name) => Boolean(player && page.changeable?.includes(name));

/** Whether a drag has to hold play still. */
export const isHeld = () => Boolean(drag && !actsAtOnce(drag.name));

/** Whether the player may go on with the frames that it has, though newer ones are on their way. */
export const isAwaiting = () => awaited !== null;
export const mayShow = (time) => awaited === null || time < awaited;

/** The player has the frames of the latest edit. */
export function caughtUp() {
  awaited = null;
}

/** A card begins to play, until another does and calls its `pause`. With null, play ends. */
export function setPlayer(card, pause) {
  if (card === player) return;
  if (card && player?.isConnected) pausePlayer?.();
  pausePlayer = pause;
  [player, awaited, acted, extendedAt] = [card, null, false, null];
  showValuesAt(Infinity);
  coverFrom(Infinity);
}

/** The player shows this `time`, and its frames are `gap` apart and last `pace` milliseconds. */
export function reached(time, gap, pace) {
  const unit = 10 ** Math.floor(Math.log10(gap) + 1e-9);
  const lead = Math.max(Math.round(LEAD_MS / pace), 2) * gap;
  ahead = Number((Math.round((time + lead) / unit) * unit).toPrecision(12));
  coverFrom(time + gap / 2);
  if (!isAsking("page")) showValuesAt(ahead);
  followDrag();
  return ahead;
}

/**
 * The frame of a film that follows this one. A film starts again when it ends, unless the user has
 * acted on it. Then its run is made longer if it is `extensible`, and after its end comes null.
 */
export function frameAfter(frame, { times, extensible }) {
  const last = times.length - 1;
  if (acted && extensible && last - frame < FRAMES_TO_SPARE && extendedAt !== times[last]) {
    extendedAt = times[last];
    edit({ "do.play_on": "" }, { quiet: true });
  }
  if (frame < last) return mayShow(times[frame + 1]) ? frame + 1 : frame;
  if (isAwaiting()) return frame;
  return acted ? null : 0;
}

/** A film that is played again takes the sliders through its changes. */
function showValuesAt(time) {
  let moved = false;
  for (const [name, history] of Object.entries(page.history ?? {})) {
    const [, value] = history.findLast(([at]) => at <= time) ?? history[0];
    moved ||= name in page.values && page.values[name] !== value;
    if (name in page.values) page.values[name] = value;
  }
  if (moved) showAll();
}

function followDrag() {
  if (!drag || !actsAtOnce(drag.name) || isAwaiting() || isAsking("page")) return;
  if (drag.value === (sent?.value ?? page.values[drag.name])) return;
  if (performance.now() - sent?.at < PAUSE_MS || cards().some(({ id }) => isAsking(id))) return;
  edit({ [drag.name]: drag.value });
}

/** Back undoes a whole drag, so only its first change is a step in the history. */
function date(pending) {
  const [name] = Object.keys(pending.changes);
  if (player && name === "do.play_on") awaited ??= Infinity;
  else if (actsAtOnce(name)) {
    pending.quiet ||= sent?.name === name;
    if (drag) sent = { ...drag, at: performance.now() };
    pending.changes = { ...pending.changes, "do.at": String(ahead) };
    [awaited, acted] = [Math.min(awaited ?? Infinity, ahead), true];
  } else awaited = null;
  if (name === "do.clear_changes") acted = false;
}

export function startHand() {
  on("editing", date);
  on("dragged", followDrag);
  on("released", () => (sent = null));
}
