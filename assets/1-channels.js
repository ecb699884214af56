// Requests to the server's callbacks, and the events that tie the other scripts together.
// Dash loads these files in the order of their names.
"use strict";

const metapop = (window.metapop = {
  client: Math.random().toString(36).slice(2),
  on: (name, handler) => document.addEventListener(`metapop:${name}`, (e) => handler(e.detail)),
  emit: (name, detail) => document.dispatchEvent(new CustomEvent(`metapop:${name}`, { detail })),
  setProps: (id, props) => window.dash_clientside.set_props(id, props),
  bytes: (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)),
  element: (tag, properties) => Object.assign(document.createElement(tag), properties),
});

(() => {
  const PATIENCE_MS = 20000;
  const open = new Map();
  let serial = 0;

  /** Ask on a channel. A later request on the same channel replaces this one. */
  metapop.ask = (channel, data, answered) => {
    clearTimeout(open.get(channel)?.timer);
    const timer = setTimeout(() => {
      metapop.emit("notice", "The server does not answer. Is Metapop still running?");
    }, PATIENCE_MS);
    open.set(channel, { serial: ++serial, answered, timer });
    metapop.setProps(`${channel}-request`, { data: { ...data, serial, client: metapop.client } });
  };

  metapop.isAsking = (channel) => open.has(channel);

  window.dash_clientside = { ...window.dash_clientside, metapop: { receive } };

  function receive(reply) {
    if (!reply) return void setTimeout(() => metapop.emit("ready"));
    const request = open.get(reply.channel);
    if (request?.serial !== reply.serial) return;
    clearTimeout(request.timer);
    open.delete(reply.channel);
    request.answered(reply);
  }

  /** Buttons with a data-command are handled in the browser. */
  metapop.command = (name, handler) =>
    document.addEventListener("click", (event) => {
      const button = event.target.closest(`[data-command="${name}"]`);
      if (button) handler(button.closest("[data-panel]"), button);
    });
})();
