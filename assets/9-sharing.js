// The top bar, its menus, and the sheets that Share and Copy as Python open.
"use strict";

(() => {
  const { element } = metapop;

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (menu === except) continue;
      if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
      menu.open = false;
    }
  }
  document.addEventListener("click", ({ target }) =>
    closeMenus(!target.closest("[data-command]") && target.closest(".menu")),
  );
  document.addEventListener("focusin", ({ target }) => closeMenus(target.closest(".menu")));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());

  // The bar takes two lines in a narrow window, and what sticks below it must know.
  const bar = new ResizeObserver(([{ target }]) =>
    document.documentElement.style.setProperty("--top", `${target.offsetHeight}px`),
  );
  metapop.on("ready", () => bar.observe(document.querySelector(".top")));

  /** The clipboard's own interface is closed to a page that a class opens over plain http. */
  function copyable(label, value, rows) {
    const box = element("textarea", { value, rows, readOnly: true, ariaLabel: label, spellcheck: false });
    const button = element("button", { textContent: "Copy", type: "button", className: "primary" });
    button.onclick = () => {
      box.select();
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    };
    return element("div", { className: "copyable" }, element("h3", {}, label), button, box);
  }

  function sheet(title, ...parts) {
    const dialog = element("dialog", { className: "sheet", ariaLabel: title });
    const close = element("button", { textContent: "Close", type: "button", onclick: () => dialog.close() });
    dialog.append(element("header", {}, element("h2", {}, title), close), ...parts);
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
      copyable("Link", link, 2),
      copyable("For a course page", embed, 3),
    ),
  );

  asking("python", ({ text }) => {
    const script = copyable("It gives the numbers of this page", text, text.split("\n").length);
    script.lastChild.wrap = "off";
    sheet("Copy as Python", script).querySelector(".primary").click();
  });
})();
