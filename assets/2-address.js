// The URL holds the whole state. An edit goes to the server, which answers with the new address.
"use strict";

(() => {
  const LEAVING = ["do.page", "do.open", "do.example", "do.as_text", "model", "equations"];
  let confirmed = { path: "/", query: "" };
  let edits = [];
  let shown = null;
  let digests = {};
  let remember = false;

  /** Counts the addresses asked for, so that a panel knows whether it is up to date. */
  metapop.version = 0;
  metapop.page = { values: {}, limits: {} };

  /** What the server needs to work out the address, with a trial edit if there is one. */
  metapop.where = (trial) => ({ ...confirmed, edits: trial ? [...edits, trial] : edits });

  /** Change scenario keys or settings, or do an action. A quiet edit adds no history entry. */
  metapop.edit = (changes, { quiet = false } = {}) => {
    const detail = { changes };
    metapop.emit("editing", detail);
    edits = [...edits, detail.changes];
    remember ||= !quiet;
    send(changes);
  };

  function load() {
    metapop.emit("leaving");
    confirmed = { path: location.pathname, query: location.search.slice(1) };
    edits = [];
    remember = false;
    send(null);
  }

  function send(changes) {
    metapop.version += 1;
    metapop.ask("page", { ...metapop.where(), shown, digests }, adopt);
    const mayLeave = !changes || LEAVING.some((name) => name in changes);
    metapop.emit("changed", { changes, mayLeave });
  }

  /** The edits are dropped, so the controls and plots go back to the last good address. */
  function giveUp(failure) {
    if (shown) {
      metapop.version += 1;
      metapop.emit("changed", { changes: null, mayLeave: false });
      metapop.emit("page", { ...metapop.page, regions: {} });
    }
    metapop.emit("notice", failure);
  }

  function adopt(page) {
    edits = [];
    if (page.failure) return giveUp(page.failure);
    confirmed = { path: page.path, query: page.query };
    const url = `${page.path}?${page.query}`;
    // A faulty link stays in the address bar until the first edit, so that it can be corrected.
    if (url !== location.pathname + location.search && !page.linkProblems.length) {
      history[remember ? "pushState" : "replaceState"](null, "", url);
    }
    if (shown && shown !== page.path) window.scrollTo(0, 0);
    remember = false;
    shown = page.path;
    digests = page.digests;
    metapop.page = page;
    document.title = page.title;
    document.documentElement.dataset.modes = page.modes.join(" ");
    const problems = page.linkProblems.join(" ");
    metapop.emit("notice", problems && `Part of this link was left out. ${problems}`);
    for (const link of document.querySelectorAll("[data-page]")) {
      link.href = `${link.dataset.page}?${page.query}`;
      link.setAttribute("aria-current", link.dataset.page === page.path ? "page" : "false");
    }
    metapop.emit("page", page);
  }

  metapop.on("ready", load);
  window.addEventListener("popstate", load);
  metapop.on("notice", (text) => (document.getElementById("notice").textContent = text || ""));
  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-page], [data-open]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const { page } = link.dataset;
    metapop.edit(page ? { "do.page": page } : { "do.open": link.getAttribute("href") });
  });
})();
