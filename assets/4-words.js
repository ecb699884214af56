// The words on a card: its note, its verdict or table, and the state of its work.
// They are always set as text, never as markup.
"use strict";

(() => {
  const BUTTONS = {
    ask: ["Run", "do.run"],
    running: ["Cancel", "do.cancel"],
    failed: ["Try again", "do.run"],
  };

  metapop.showWords = (card, { note, verdict, rows }) => {
    const element = card.querySelector(".note");
    if (element) element.textContent = note ? `${note} ` : "";
    if (verdict) metapop.showVerdict(verdict);
    if (rows) card.querySelector(".rows").replaceChildren(tableOf(rows));
  };

  function tableOf(rows) {
    const table = metapop.element("table");
    rows.forEach((cells, index) => {
      // A row of one cell is a remark on the whole table.
      const colSpan = cells.length === 1 ? rows[0].length : 1;
      const cell = (textContent) => metapop.element(index ? "td" : "th", { textContent, colSpan });
      table.insertRow().append(...cells.map(cell));
    });
    return table;
  }

  /** A verdict without a kind changes only the parts that it has. */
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

  metapop.showStatus = (card, pending, message) => {
    const status = card.querySelector(".status");
    const kind = pending ? pending.stage + pending.token : "";
    // The button is kept between polls, or a click on it could be lost.
    if (status.dataset.kind !== kind || !kind) {
      status.replaceChildren(...(pending || message ? [metapop.element("span")] : []));
      if (pending?.stage === "running") status.append(metapop.element("progress", { ariaLabel: "Progress" }));
      if (pending) {
        const [textContent, name] = BUTTONS[pending.stage];
        status.append(metapop.element("button", { textContent, name, value: pending.token }));
      }
      status.dataset.kind = kind;
    }
    if (status.firstChild) status.firstChild.textContent = pending?.text ?? message;
    if (pending?.stage === "running") status.querySelector("progress").value = pending.share;
  };
})();
