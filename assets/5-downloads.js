// A plot as a picture, stamped with its scenario, and its data as CSV.
"use strict";

(() => {
  const WIDTH = 800;
  const HEIGHT = 480;
  const TITLE_PX = 34;
  const LINE_PX = 14;
  const LINE_LETTERS = 125;

  metapop.save = (blob, download) => {
    const href = URL.createObjectURL(blob);
    metapop.element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  /** Plotly reads a few tags, even in an annotation. */
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  function wrapped(words) {
    const lines = [""];
    for (const word of words.flatMap((each) => each.match(RegExp(`.{1,${LINE_LETTERS}}`, "gu")))) {
      if (lines.at(-1).length + word.length > LINE_LETTERS) lines.push("");
      lines[lines.length - 1] += `${word}  `;
    }
    return lines;
  }

  /** On the page, cursors are elements above the plot. A picture needs them as shapes. */
  function cursors(plot) {
    return metapop.cursorValues(plot).map((at, index) => {
      const [along, across] = index ? "xy" : "yx";
      const ends = { [`${along}0`]: 0, [`${along}1`]: 1, [`${across}0`]: at, [`${across}1`]: at };
      return { type: "line", line: { color: "#17232e", width: 1.5 }, [`${along}ref`]: "paper", ...ends };
    });
  }

  async function picture(format, card) {
    const plot = metapop.plotOf(card);
    if (card.matches(".empty, .stale") || !plot?.data?.length) {
      return metapop.emit("notice", "This plot has no picture to download yet.");
    }
    const { margin, shapes = [], annotations = [] } = plot.layout;
    const lines = wrapped(metapop.page.stamp);
    const below = 12 + LINE_PX * lines.length;
    const stamp = {
      text: lines.map(escaped).join("<br>"),
      font: { size: 10.5, color: "#4f5e6b" },
      ...{ xref: "paper", x: 0, xanchor: "left", xshift: 10 - margin.l, align: "left" },
      ...{ yref: "paper", y: 0, yanchor: "top", yshift: -margin.b - 6, showarrow: false },
    };
    const note = card.querySelector(".note").textContent;
    const text = escaped(note ? `${card.ariaLabel}. ${note}` : card.ariaLabel);
    const layout = {
      ...plot.layout,
      title: { text, font: { size: 16 }, x: 12 / WIDTH, y: 1, yanchor: "top", pad: { t: 12 } },
      margin: { ...margin, t: margin.t + TITLE_PX, b: margin.b + below },
      shapes: [...shapes, ...cursors(plot)],
      annotations: [...annotations, stamp],
    };
    const size = { width: WIDTH, height: HEIGHT + below, scale: format === "png" ? 2 : 1 };
    const href = await Plotly.toImage({ data: plot.data, layout }, { format, ...size });
    metapop.element("a", { href, download: `metapop-${card.id}.${format}` }).click();
  }

  for (const format of ["png", "svg"]) metapop.command(format, (card) => picture(format, card));

  metapop.command("csv", (card) =>
    metapop.ask("csv", { ...metapop.where(), panel: card.id }, (reply) => {
      if (reply.failure) return metapop.emit("notice", reply.failure);
      // The byte-order mark tells spreadsheets that α and μ are UTF-8.
      const mark = /[^\x00-\x7f]/.test(reply.text) ? "\ufeff" : "";
      metapop.save(new Blob([mark, reply.text], { type: "text/csv" }), `metapop-${card.id}.csv`);
    }),
  );
})();
