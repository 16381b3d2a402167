// The rolling page: the bands keep to the timeline's axis, and a double click is not a click.
window.factorscope ??= {};

(() => {
  const DOUBLE_CLICK_MS = 300;
  const narrow = matchMedia("(max-width: 900px)");
  const plotOf = (id) => document.querySelector(`#${id} .js-plotly-plot`);
  const showTrack = () => document.getElementById("track")?.scrollIntoView({ block: "nearest", behavior: "smooth" });

  // With no room beside the bands, each name stands over its own, and the rows move apart.
  function namesInside(layout) {
    const inside = { x: 0, xshift: 0, yshift: 15, font: { size: 11 } };
    return {
      ...layout,
      height: layout.height * 1.6,
      margin: { ...layout.margin, r: 26, t: 72 },
      legend: { ...layout.legend, x: 0, xanchor: "left" },
      annotations: layout.annotations.map((note) => (note.captureevents ? { ...note, ...inside } : note)),
    };
  }

  factorscope.bands = (figure) => {
    if (!figure) return window.dash_clientside.no_update;
    const { height, ...layout } = narrow.matches ? namesInside(figure.layout) : figure.layout;
    const range = plotOf("timeline")?.layout?.xaxis?.range;
    const zoomed = range && window.dash_clientside.callback_context.inputs["timeline.relayoutData"]?.["xaxis.range[0]"];
    layout.xaxis = { ...layout.xaxis, range: [...(zoomed ? range : layout.xaxis.range ?? [])] };
    document.querySelector(".plot.bands")?.style.setProperty("height", `${height}px`);
    return { data: figure.data, layout };
  };

  factorscope.named = (clicked) => {
    if (!clicked) return;
    factorscope.set({ track: clicked.annotation.name });
    showTrack();
  };

  narrow.addEventListener("change", () => {
    const data = plotOf("tracks") && window.dash_component_api.getLayout("tracks-figure").props.data;
    if (data) window.dash_clientside.set_props("tracks-figure", { data: { ...data, narrow: narrow.matches } });
  });

  // Plotly reports the first half of a double click as a click, so a click waits to be alone.
  const watched = new WeakSet();
  let waiting = null;
  let presses = 0;
  document.addEventListener("mousedown", ({ target, detail }) => {
    presses = detail;
    if (presses > 1) clearTimeout(waiting);
    const plot = target.closest?.(":is(#timeline, #tracks) .js-plotly-plot");
    if (!plot || watched.has(plot)) return;
    watched.add(plot);
    const emit = plot.emit;
    plot.emit = (name, data) => {
      if (name !== "plotly_click") return emit(name, data);
      if (presses > 1) return;
      waiting = setTimeout(() => {
        emit(name, data);
        if (typeof data.points[0].customdata === "string") showTrack();
      }, DOUBLE_CLICK_MS);
    };
  }, true);
})();
