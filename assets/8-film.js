// Films. Their frames come with the figure, so playing and seeking need no request.
"use strict";

(() => {
  let timer = null;

  const slider = () => document.getElementById("slider-view-frame");
  const filmCard = () => slider()?.closest("[data-panel]");
  const filmOf = (card) => card && !card.matches(".stale") && metapop.extraOf(card)?.film;

  // Each kind gives new values for the first traces of its figure, and a pace in milliseconds.
  const KINDS = {
    grid: {
      pace: 120,
      traces({ bytes, top, shape: [, rows, columns] }, frame) {
        const at = (row, column) => (frame * rows + row) * columns + column;
        return { z: [metapop.rowsOf(bytes, top, rows, columns, at)] };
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
    if (film.levels) film.bytes ??= metapop.bytes(film.levels);
    const traces = KINDS[film.kind].traces(film, frame);
    metapop.forgetFigure(card);
    Plotly.update(metapop.plotOf(card), traces, {}, Object.values(traces)[0].map((_, index) => index));
    metapop.showWords(card, { note: film.captions[frame] });
  }

  function advance() {
    const frame = (Number(slider().value) + 1) % (Number(slider().max) + 1);
    metapop.showQuickly(slider(), frame);
    showFrame(frame);
  }

  function tick() {
    const film = filmOf(filmCard());
    if (!slider()) return stop();
    timer = setTimeout(tick, KINDS[film?.kind]?.pace ?? 100);
    if (film && !metapop.drag) advance();
  }

  function stop() {
    clearTimeout(timer);
    timer = null;
    label();
  }

  function label() {
    const button = document.querySelector("[data-command=film]");
    if (button) button.textContent = timer ? "Pause" : "Play";
  }

  function rest() {
    stop();
    metapop.edit({ "view.frame": slider().value }, { quiet: true });
  }

  metapop.command("film", () => {
    if (timer) return rest();
    tick();
    label();
  });
  metapop.command("film-step", () => {
    advance();
    rest();
  });
  metapop.on("dragged", ({ name, value }) => name === "view.frame" && showFrame(Number(value)));
  // An edit during play applies at the frame on view. Otherwise the film would jump back.
  metapop.on("editing", (edit) => {
    if (timer && slider()) edit.changes = { "view.frame": slider().value, ...edit.changes };
  });
  metapop.on("leaving", stop);
  metapop.on("changed", ({ mayLeave }) => mayLeave && stop());
  metapop.on("drawn-controls", label);
})();
