// Sending users' files to the server, and saving and opening a scenario.
"use strict";

(() => {
  const { element } = metapop;
  const SILENT = "The server does not answer. Is Metapop still running?";
  let described = null;

  /** The reader's options, and the largest file. */
  const description = async () => (described ??= await (await fetch("/files/options")).json());

  /** The server's answer, or a failure. It never throws. */
  async function send(route, body, options = {}) {
    try {
      const { most, over } = await description();
      if (body.size > most) return { failure: over };
      const answer = await fetch(`/files/${route}?${new URLSearchParams(options)}`, {
        method: "POST",
        headers: { "Content-Type": "application/octet-stream" },
        body,
      });
      if (answer.headers.has("Content-Disposition")) return { file: await answer.blob() };
      const refused = { failure: `The server refused this file (${answer.statusText || answer.status}).` };
      return await answer.json().catch(() => refused);
    } catch {
      // A browser will not read a file that was edited after it was chosen.
      const readable = await new Blob([body]).slice(0, 1).arrayBuffer().catch(() => null);
      return { failure: readable ? SILENT : "The file has changed or moved: choose it again." };
    }
  }

  metapop.command("save", async () => {
    while (metapop.isAsking("page")) await new Promise((wake) => setTimeout(wake, 50));
    const { path, query } = metapop.where();
    const { file, failure } = await send("save", `${path}?${query}`);
    if (failure) return metapop.emit("notice", failure);
    metapop.save(file, `metapop-${path.slice(1) || "synchrony"}.json`);
  });

  /** Safari forgets a chooser that nothing refers to, so there is one for the life of the page. */
  const chooser = element("input", { type: "file" });
  function choose(accept, chosen) {
    const onchange = () => chooser.files[0] && chosen(chooser.files[0]);
    Object.assign(chooser, { accept, value: "", onchange });
    chooser.click();
  }

  metapop.command("open", () =>
    choose(".json,application/json", async (file) => {
      const { address, failure } = await send("open", file);
      if (failure) metapop.emit("notice", `${file.name} was not opened. ${failure}`);
      else metapop.edit({ "do.open": address });
    }),
  );

  metapop.files = { description, send, choose, SILENT };
})();
