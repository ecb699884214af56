// The lattice film. Its frames come with the figure, so playing and seeking need no request.
"use strict";

(() => {
  const TICK_MS = 140;
  let timer = null;

  const slider = () => document.getElementById("slider-view-frame");

  function showFrame(frame) {
    const card = document.getElementById("film");
    const { film } = metapop.extraOf(card) ?? {};
    if (!film || card.matches(".stale")) return;
    const [, rows, columns] = film.shape;
    film.bytes ??= metapop.bytes(film.levels);
    const z = metapop.rowsOf(film.bytes, film.top, rows, columns, (row, column) => (frame * rows + row) * columns + column);
    metapop.forgetFigure(card);
    Plotly.update(metapop.plotOf(card), { z: [z] });
    card.querySelector(".note").textContent = `Generation ${film.first + frame}. `;
  }

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(tick, TICK_MS) : null;
    label();
  }

  function label() {
    const button = document.querySelector("[data-command=film]");
    if (button) button.textContent = timer ? "Pause" : "Play";
  }

  function tick() {
    if (!slider()) return setPlaying(false);
    if (metapop.drag) return;
    const frame = (Number(slider().value) + 1) % (Number(slider().max) + 1);
    metapop.showQuickly(slider(), frame);
    showFrame(frame);
  }

  metapop.command("film", () => {
    if (timer) metapop.edit({ "view.frame": slider().value }, { quiet: true });
    setPlaying(!timer);
  });
  metapop.on("dragged", ({ name, value }) => name === "view.frame" && showFrame(Number(value)));
  metapop.on("leaving", () => setPlaying(false));
  metapop.on("drawn-controls", label);
})();
