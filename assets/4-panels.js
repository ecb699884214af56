// Keeps each panel up to date: those in view at once, and the others when all is quiet.
"use strict";

(() => {
  const POLL_MS = 400;
  const QUIET_MS = 1200;
  const LIVE = "[data-live=true]:not(.stale, .empty)";
  const states = new WeakMap();
  let quietTimer = null;
  let awaitingPage = true;
  let previewed = null;

  const cards = () => [...document.querySelectorAll("[data-panel]")];
  const stateOf = (card) => states.get(card) ?? states.set(card, {}).get(card);
  metapop.plotOf = (card) => card?.querySelector(".js-plotly-plot");
  metapop.extraOf = (card) => stateOf(card).extra;

  /** The browser has changed this plot itself, so the next answer must bring a whole figure. */
  metapop.forgetFigure = (card) => (stateOf(card).digest = null);

  function inView(card) {
    const box = card.getBoundingClientRect();
    return box.height > 0 && box.bottom > 0 && box.top < innerHeight - 12;
  }

  function ask(card) {
    const state = stateOf(card);
    const { version } = metapop;
    clearTimeout(state.poll);
    state.version = version;
    metapop.ask(card.id, { ...metapop.where(), digest: state.digest }, async (reply) => {
      if (reply.figure) await metapop.plotlyLoaded;
      if (card.isConnected) show(card, reply, version);
    });
  }

  function show(card, reply, version) {
    const state = stateOf(card);
    const { pending, figure, extra = {} } = reply;
    const usable = Boolean(reply.digest || extra.verdict || extra.rows);
    const began = performance.now();
    state.extra = extra;
    state.digest = reply.digest ?? state.digest;
    metapop.showWords(card, { ...extra, note: usable && reply.note });
    const drawing = figure && metapop.draw(card, figure);
    metapop.showStatus(card, pending, usable ? "" : reply.failure || reply.note);
    card.classList.toggle("empty", !usable && !pending);
    Promise.resolve(drawing).then(() => {
      if (version === metapop.version && state.version === version) {
        card.classList.toggle("stale", !usable && Boolean(pending));
        Object.assign(card.dataset, { version, stage: pending?.stage ?? "done" });
        // A large map is slow to draw, and must leave the page time to answer the user.
        const pause = Math.max(POLL_MS, 3 * (performance.now() - began));
        const again = () => card.isConnected && ask(card);
        if (pending?.stage === "running") state.poll = setTimeout(again, pause);
      }
      metapop.emit("drawn", card);
      later();
    });
  }

  const outdated = (card) => !card.hidden && stateOf(card).version !== metapop.version;

  function refresh() {
    if (awaitingPage || metapop.drag) return;
    for (const card of cards().filter(outdated).filter(inView)) ask(card);
    later();
  }

  function later() {
    clearTimeout(quietTimer);
    const isFresh = (card) => !card.hidden && card.dataset.version == metapop.version;
    const hasBegun = cards().some((card) => isFresh(card) && !inView(card));
    const askNext = () => {
      const next = cards().find(outdated);
      if (next && !awaitingPage && !metapop.drag && !metapop.playing) ask(next);
    };
    quietTimer = setTimeout(askNext, hasBegun ? 50 : QUIET_MS);
  }

  /** Without a filmstrip, live panels follow the slider, with one request under way at a time. */
  function followDrag() {
    const { name, value } = metapop.drag ?? {};
    if (!name || name.startsWith("view.") || metapop.stripFor(name)) return;
    if (metapop.isAsking("preview") || previewed === `${name}=${value}`) return;
    const live = cards().filter((card) => card.matches(LIVE) && inView(card));
    if (!live.length) return;
    previewed = `${name}=${value}`;
    const { version } = metapop;
    const request = { ...metapop.where({ [name]: value }), panels: live.map((card) => card.id) };
    metapop.ask("preview", request, ({ drawings = {} }) => {
      if (!metapop.drag || version !== metapop.version || metapop.stripFor(name)) return;
      followDrag();
      // The next request leaves first, so that the server works while the browser draws.
      setTimeout(() => metapop.drag && live.forEach((card) => preview(card, drawings[card.id])));
    });
  }

  function preview(card, drawing) {
    if (!drawing) return;
    Object.assign(stateOf(card), { version: null, digest: null });
    delete card.dataset.version;
    metapop.showWords(card, drawing);
    if (drawing.figure) metapop.draw(card, drawing.figure);
    metapop.emit("previewed", card);
  }

  function arrange() {
    const page = document.querySelector(".page");
    if (metapop.isAsking("page") || page?.dataset.path !== metapop.page.path) return;
    const { hidden, first } = metapop.page;
    for (const card of cards()) {
      card.hidden = hidden.includes(card.id);
      card.style.order = first.includes(card.id) ? first.indexOf(card.id) - first.length : "";
      card.classList.toggle("watched", first.length > 1 && first[0] === card.id);
    }
    awaitingPage = false;
    refresh();
  }

  metapop.on("changed", ({ mayLeave }) => {
    awaitingPage ||= mayLeave;
    for (const card of cards()) {
      card.classList.add("stale");
      // A poll would start the old page's job again, for the new page's scenario.
      if (mayLeave) clearTimeout(stateOf(card).poll);
    }
    refresh();
  });
  metapop.on("page", arrange);
  metapop.on("drawn-controls", arrange);
  metapop.on("dragged", followDrag);
  metapop.on("drawn", followDrag);
  metapop.on("released", () => {
    previewed = null;
    refresh();
  });
  window.addEventListener("scroll", refresh, { passive: true });
  window.addEventListener("resize", refresh);
})();
