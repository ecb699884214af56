// Drawing the plots, and their cursors, clicks and zoom.
"use strict";

(() => {
  const CLICK_PX = 4;
  const CONFIG = {
    displayModeBar: false,
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: false,
    showAxisDragHandles: false,
    typesetMath: false,
  };
  const watched = new WeakSet();
  let press = null;

  // Dash serves Plotly. Its Graph component would first draw an empty plot on every card.
  metapop.plotlyLoaded = new Promise((onload) => {
    const src = "/_dash-component-suites/plotly/package_data/plotly.min.js";
    const onerror = () => metapop.emit("notice", "The plots could not be loaded: reload the page.");
    document.head.append(metapop.element("script", { src, onload, onerror }));
  });

  function sizeOf(card) {
    const { clientWidth: width, clientHeight: height } = card.querySelector(".plot");
    return width && height ? { width, height } : {};
  }

  // Plotly would notice only later that a longer note has left it less room.
  metapop.draw = async (card, { data, layout }) => {
    await Plotly.react(card.querySelector(".graph"), data, { ...layout, ...sizeOf(card) }, CONFIG);
    placeCursors(card);
  };

  /** When a legend gains or loses a line, Plotly places it by the old margin. */
  async function resize(card, plot, size) {
    const before = plot._fullLayout._size.t;
    await Plotly.relayout(plot, size);
    if (plot._fullLayout && plot._fullLayout._size.t !== before) await Plotly.redraw(plot);
    placeCursors(card); // Plotly reports no drawing in which long labels have moved a margin
  }

  const resized = new ResizeObserver((entries) => {
    for (const card of entries.map(({ target }) => target.closest(".card"))) {
      const [plot, size] = [metapop.plotOf(card), sizeOf(card)];
      const fits = plot?.layout?.width === size.width && plot?.layout?.height === size.height;
      if (!card.isConnected) {
        resized.unobserve(card.querySelector(".plot"));
        Plotly.purge(plot);
      } else if (size.width && !fits) resize(card, plot, size);
    }
  });

  /** The keys along a plot's axes: one for a sweep, one or two for a scan. */
  function keysOf(plot) {
    const meta = plot?._fullLayout?.meta ?? {};
    return meta.sweep ? [meta.sweep] : (meta.cells ?? []).map((side) => side.key);
  }

  function valueOf(key) {
    return Number(metapop.drag?.name === key ? metapop.drag.value : metapop.page.current?.[key]);
  }

  metapop.cursorValues = (plot) => keysOf(plot).map(valueOf);

  // A cursor is an element above the plot, so that moving it redraws nothing.
  function placeCursors(card) {
    const plot = metapop.plotOf(card);
    const overlay = card.querySelector(".overlay");
    if (!plot?._fullLayout?.xaxis) return;
    const keys = keysOf(plot);
    const { xaxis, yaxis, yaxis2: lowest = yaxis } = plot._fullLayout;
    Object.assign(overlay.style, {
      left: `${xaxis._offset}px`,
      top: `${yaxis._offset}px`,
      width: `${xaxis._length}px`,
      height: `${lowest._offset + lowest._length - yaxis._offset}px`,
    });
    card.classList.toggle("clickable", keys.length > 0 || Boolean(plot._fullLayout.meta?.starts));
    [xaxis, yaxis].forEach((axis, index) => {
      const className = `cursor cursor-${"xy"[index]}`;
      let cursor = overlay.querySelector(`.cursor-${"xy"[index]}`);
      if (!keys[index]) return void cursor?.remove();
      cursor ??= overlay.appendChild(metapop.element("div", { className }));
      const pixel = axis.c2p(valueOf(keys[index]));
      cursor.hidden = !(pixel >= -0.5 && pixel <= axis._length + 0.5);
      cursor.style.transform = `translate${"XY"[index]}(${pixel}px)`;
      cursor.dataset.value = valueOf(keys[index]);
    });
  }

  const placeAll = () => document.querySelectorAll(".card").forEach(placeCursors);
  metapop.on("page", placeAll);
  metapop.on("released", () => metapop.isAsking("page") || placeAll());
  metapop.on("dragged", () => document.querySelectorAll(".card.clickable").forEach(placeCursors));

  metapop.on("drawn", (card) => {
    const plot = metapop.plotOf(card);
    if (!plot?.on || watched.has(plot)) return;
    watched.add(plot);
    resized.observe(card.querySelector(".plot"));
    plot.on("plotly_afterplot", () => placeCursors(card));
    plot.on("plotly_relayout", (change) => {
      if (!("xaxis.range[0]" in change || "yaxis.range[0]" in change)) return;
      const { xaxis, yaxis } = plot._fullLayout;
      metapop.forgetFigure(card);
      const box = [xaxis, yaxis].flatMap((axis) => axis.range.map((end) => rounded(end, axis)));
      metapop.edit({ "view.zoom": box.join(",") });
    });
  });

  /** To about a thousandth of the axis, or to a given step. */
  function rounded(value, axis, step) {
    step ||= 10 ** Math.floor(Math.log10(Math.abs(axis.range[1] - axis.range[0]) / 1000));
    return Number((Math.round(value / step) * step).toPrecision(14));
  }

  // Plotly reports clicks on points only, and here the whole plot area counts.
  document.addEventListener(
    "pointerdown",
    (event) => {
      const plot = event.target.closest(".clickable:not(.empty) .js-plotly-plot");
      const card = event.button === 0 && plot?.closest(".card");
      press = card ? { card, x: event.clientX, y: event.clientY } : null;
    },
    true,
  );
  document.addEventListener(
    "pointerup",
    (event) => {
      const { card, x, y } = press ?? {};
      press = null;
      if (!card || Math.hypot(event.clientX - x, event.clientY - y) > CLICK_PX) return;
      const box = card.querySelector(".overlay").getBoundingClientRect();
      if (x < box.left || x > box.right || y < box.top || y > box.bottom) return;
      const { meta, xaxis, yaxis } = metapop.plotOf(card)._fullLayout;
      const [across, up] = [xaxis.p2c(x - box.left), yaxis.p2c(y - box.top)];
      if (meta.starts) {
        const point = [rounded(across, xaxis), rounded(up, yaxis)];
        return metapop.edit({ "do.start": point.slice(0, meta.starts).join(":") });
      }
      if (meta.sweep) {
        return metapop.edit({ [meta.sweep]: String(rounded(across, xaxis, meta.step)) });
      }
      const nearest = meta.cells.map(({ key, values }, index) => {
        const [axis, pixel] = index ? [yaxis, y - box.top] : [xaxis, x - box.left];
        const gap = (value) => Math.abs(axis.c2p(value) - pixel);
        return [key, String(values.reduce((best, value) => (gap(value) < gap(best) ? value : best)))];
      });
      metapop.edit({ "do.page": meta.opens, ...Object.fromEntries(nearest) });
    },
    true,
  );
})();
