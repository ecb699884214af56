// Gives the card that replies with a map its editor.
import { extraOf } from "../cards.js";
import { onCommand } from "../dom.js";
import { on } from "../events.js";
import { version } from "../page-state.js";
import { Editor } from "./editor.js";
import { followKeyboard } from "./keyboard.js";
import { followPointer } from "./pointer.js";

/** That of the map on the page, once it has been drawn. */
let editor = null;

function show(card) {
  const map = extraOf(card)?.map;
  if (!map) return;
  if (editor?.card !== card) {
    editor = new Editor(card);
    followPointer(editor);
    followKeyboard(editor);
  }
  editor.show(map);
}

export function startPatchMap() {
  on("drawn", (card) => card.dataset.version === String(version) && show(card));
  on("previewed", show);
  on("drawn-controls", () => editor?.labelButton());
  on("changed", ({ changes, mayLeave }) => {
    const leaves = mayLeave && !(changes && ("model" in changes || "equations" in changes));
    if (editor?.playing && leaves) editor.setPlaying(false);
  });
  on(
    "drawn-controls",
    () => editor?.playing && !editor.card.isConnected && editor.setPlaying(false),
  );
  onCommand("play-map", (card) => editor?.card === card && editor.setPlaying(!editor.playing));
  onCommand("add-patch", (card) => editor?.card === card && editor.addAnywhere());
}
