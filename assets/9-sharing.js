// The top bar's menus, and the sheets that Share and Copy as Python open.
"use strict";

(() => {
  const { element } = metapop;

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
  }
  document.addEventListener("click", ({ target }) =>
    closeMenus(!target.closest("[data-command]") && target.closest(".menu")),
  );
  document.addEventListener("focusin", ({ target }) => closeMenus(target.closest(".menu")));
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape") return;
    target.closest(".menu")?.querySelector("summary").focus();
    closeMenus();
  });

  /** The clipboard's own interface is closed to a page that a class opens over plain http. */
  function copyable(label, value, rows) {
    const box = element("textarea", { value, rows, readOnly: true, ariaLabel: label, spellcheck: false });
    const button = element("button", { textContent: "Copy", type: "button", className: "primary" });
    button.onclick = () => {
      box.select();
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    };
    const group = element("div", { className: "copyable" });
    group.append(element("h3", { textContent: label }), button, box);
    return group;
  }

  function sheet(title, ...parts) {
    const dialog = element("dialog", { className: "sheet", ariaLabel: title });
    const close = element("button", { textContent: "Close", type: "button", onclick: () => dialog.close() });
    const header = element("header");
    header.append(element("h2", { textContent: title }), close);
    dialog.append(header, ...parts);
    dialog.onclose = () => dialog.remove();
    document.body.appendChild(dialog).showModal();
    return dialog;
  }

  function asking(channel, show) {
    metapop.command(channel, () =>
      metapop.ask(channel, { ...metapop.where(), origin: location.origin }, (reply) =>
        reply.failure ? metapop.emit("notice", reply.failure) : show(reply),
      ),
    );
  }

  asking("share", ({ link, code, embed, remark }) =>
    sheet(
      "Share this page",
      code ? element("img", { src: code, alt: "The link as a QR code", className: "code" }) : "",
      remark ? element("p", { textContent: remark, className: "problem" }) : "",
      copyable("Link", link, 3),
      copyable("For a course page", embed, 2),
    ),
  );

  asking("python", ({ text }) => {
    const script = copyable("It gives the numbers of this page", text, text.split("\n").length);
    sheet("Copy as Python", script).querySelector(".primary").click();
  });
})();
