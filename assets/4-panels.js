// Keeps each panel up to date: those in view at once, and the others when all is quiet.
"use strict";

(() => {
  const POLL_MS = 400;
  const QUIET_MS = 1200;
  const states = new WeakMap();
  let quietTimer = null;
  let awaitingPage = true;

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

  function ask(card, trial) {
    const state = stateOf(card);
    const version = trial ? null : metapop.version;
    clearTimeout(state.poll);
    Object.assign(state, { version, trial });
    metapop.ask(card.id, { ...metapop.where(trial), digest: state.digest }, (reply) => {
      if (card.isConnected) show(card, reply, version);
    });
  }

  function show(card, reply, version) {
    const state = stateOf(card);
    const { pending, extra = {} } = reply;
    const usable = Boolean(reply.digest || extra.verdict);
    if (version === null && !usable) return void (metapop.drag && followDrag());
    state.extra = extra;
    if (extra.verdict) metapop.showVerdict(extra.verdict);
    if (reply.figure) metapop.setProps(`${card.id}-graph`, { figure: reply.figure });
    state.digest = reply.digest ?? state.digest;
    const note = card.querySelector(".note");
    if (note) note.textContent = usable && reply.note ? `${reply.note} ` : "";
    showStatus(card, version === null ? null : pending, usable ? "" : reply.failure || reply.note);
    card.classList.toggle("empty", !usable && !pending);
    card.dataset.stage = pending?.stage ?? "done";
    if (pending?.stage === "running" && version !== null) {
      state.poll = setTimeout(() => card.isConnected && !metapop.drag && ask(card), POLL_MS);
    }
    whenDrawn(card, reply.digest, () => {
      if (version === metapop.version) {
        card.classList.toggle("stale", !usable && Boolean(pending));
        card.dataset.version = version;
      }
      metapop.emit("drawn", card);
      if (metapop.drag) followDrag();
      later();
    });
  }

  function whenDrawn(card, digest, then) {
    if (digest && (stateOf(card).digest ?? digest) !== digest) return; // a newer one is on its way
    const plot = metapop.plotOf(card);
    const drawn = plot?._fullLayout?.meta?.digest === digest && !plot?.matches(".dash-graph--pending");
    if (!digest || drawn) then();
    else if (card.isConnected) requestAnimationFrame(() => whenDrawn(card, digest, then));
  }

  function showStatus(card, pending, message) {
    const status = card.querySelector(".status");
    const kind = pending ? pending.stage + pending.token : "";
    if (status.dataset.kind !== kind || !kind) {
      // The button is kept between polls, or a click on it could be lost.
      status.replaceChildren(...(pending || message ? [metapop.element("span")] : []));
      if (pending?.stage === "running") status.append(metapop.element("progress", { ariaLabel: "Progress" }));
      if (pending) {
        const [textContent, name] = {
          ask: ["Run", "do.run"],
          running: ["Cancel", "do.cancel"],
          failed: ["Try again", "do.run"],
        }[pending.stage];
        status.append(metapop.element("button", { textContent, name, value: pending.token }));
      }
      status.dataset.kind = kind;
    }
    if (status.firstChild) status.firstChild.textContent = pending?.text ?? message;
    if (pending?.stage === "running") status.querySelector("progress").value = pending.share;
  }

  metapop.showVerdict = (verdict) => {
    const card = document.querySelector(".verdict");
    const words = card.querySelector(".words");
    if (!words.firstChild) {
      const parts = [["strong", "headline"], ["span", "numbers"], ["p", "run"]];
      words.append(...parts.map(([tag, className]) => metapop.element(tag, { className })));
    }
    if (verdict.kind) card.dataset.kind = verdict.kind;
    for (const part of words.children) {
      const text = verdict[part.className] ?? (verdict.kind ? "" : part.textContent);
      if (part.textContent !== text) part.textContent = text;
    }
  };

  const outdated = (card) => !card.hidden && stateOf(card).version !== metapop.version;

  function refresh() {
    if (awaitingPage || metapop.drag) return;
    for (const card of cards().filter(outdated).filter(inView)) ask(card);
    later();
  }

  function later() {
    clearTimeout(quietTimer);
    quietTimer = setTimeout(() => {
      if (awaitingPage || metapop.drag || metapop.playing) return;
      const next = cards().find(outdated);
      if (next) ask(next);
    }, cards().some((card) => !card.hidden && card.dataset.version == metapop.version && !inView(card)) ? 50 : QUIET_MS);
  }

  /** Without a filmstrip, live panels follow the slider, with one request at a time each. */
  function followDrag() {
    const { name, value } = metapop.drag;
    if (name.startsWith("view.") || metapop.stripFor(name)) return;
    for (const card of cards()) {
      const wanted = card.dataset.live === "true" && stateOf(card).trial?.[name] !== value;
      if (wanted && !metapop.isAsking(card.id) && inView(card)) ask(card, { [name]: value });
    }
  }

  function arrange() {
    const page = document.querySelector(".page");
    if (metapop.isAsking("page") || page?.dataset.path !== metapop.page.path) return;
    for (const card of cards()) card.hidden = metapop.page.hidden.includes(card.id);
    awaitingPage = false;
    refresh();
  }

  metapop.on("changed", ({ mayLeave }) => {
    awaitingPage ||= mayLeave;
    for (const card of cards()) card.classList.add("stale");
    refresh();
  });
  metapop.on("page", arrange);
  metapop.on("drawn-controls", arrange);
  metapop.on("dragged", followDrag);
  metapop.on("released", () => {
    for (const card of cards()) if (card.dataset.stage === "running") stateOf(card).version = null;
    refresh();
  });
  for (const event of ["scroll", "resize"]) window.addEventListener(event, refresh, { passive: true });
})();
