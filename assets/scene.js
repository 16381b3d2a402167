// Draws the scenes of `app/_figures/scene.py`. It needs Plotly and nothing else, so the dashboard
// and the pages that open from disk share it. It picks and interpolates, and solves no law.
window.factorscope ??= {};

(() => {
  const CONFIG = { displayModeBar: false, responsive: true, showTips: false };

  // The weights of the four nodes around a place, in the cubic through them.
  function cubic(place, count) {
    const first = Math.min(Math.max(Math.floor(place) - 1, 0), count - 4);
    const nodes = [0, 1, 2, 3].map((k) => first + k);
    const weight = (i) => nodes.reduce((w, j) => (j === i ? w : (w * (place - j)) / (i - j)), 1);
    return nodes.map((i) => [i, weight(i)]);
  }

  // `grid` holds outlines by p's anchor and b's node.
  function outline(grid, anchor, node) {
    const below = Math.floor(anchor);
    const found = grid[0][0].map(() => 0);
    for (const [i, share] of [[below, below + 1 - anchor], [below + 1, anchor - below]]) {
      if (!share) continue;
      for (const [j, weight] of cubic(node, grid[i].length)) {
        grid[i][j].forEach((value, k) => (found[k] += share * weight * value));
      }
    }
    return found;
  }

  const within = (value, low, high) => Math.min(Math.max(value, low), high);

  // The figure at p and b, with its divergences and the words for a second parameter.
  factorscope.viewAt = ({ layout, steps, law }, p = 0, b = 0) => {
    const step = steps[within(Math.round(p), 0, steps.length - 1)];
    const view = { divergence_mp: step.divergence_mp, parameter: step.parameter, point: [p, b] };
    if (!law) return { ...view, figure: { data: [...step.traces, step.pins], layout } };
    const k = within(Math.round(b / law.step), 0, law.places.length - 1);
    const x = outline(law.x, step.place, law.places[k]);
    const y = outline(law.y, step.place, law.places[k]).map((value) => within(value, ...law.reach));
    const [low, high] = [x[0], x.at(-1)];
    const count = step.pins.x.filter((spike) => spike > high).length;
    const data = [
      ...step.traces,
      { ...law.traces[0], x, y },
      { ...law.traces[1], x: [low, low, null, high, high] },
      { ...step.pins, x: step.pins.x.slice(0, count), visible: count > 0 },
    ];
    return { ...view, figure: { data, layout }, divergence: step.divergences[k] };
  };

  // All that a figure says but for its points. While this stays, axes and legend need no redraw.
  const POINTS = new Set(["x", "y", "text", "hovertext", "customdata"]);
  const frameOf = ({ data, layout }) =>
    JSON.stringify(layout) + JSON.stringify(data, (key, value) => (POINTS.has(key) ? 0 : value));
  const AT_ONCE = { transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

  async function draw(plot, figure) {
    // The dashboard may still be loading it.
    if (Plotly.then) await Plotly;
    // Plotly writes into what it is given.
    const [data, { layout }] = [structuredClone(figure.data), figure];
    const frame = frameOf(figure);
    const still = frame === plot.frame && layout.xaxis?.range && layout.yaxis?.range;
    plot.frame = frame;
    if (!still) return Plotly.react(plot, data, { ...structuredClone(layout), autosize: true }, CONFIG);
    await Plotly.animate(plot, { data }, AT_ONCE);
    // Plotly announces every other kind of redraw itself.
    plot.emit("plotly_afterplot");
  }

  // Draws inside `holder`, whose own size the plot takes. Of figures that wait, the latest wins.
  factorscope.plot = async (holder, figure) => {
    if (!holder.firstElementChild) {
      holder.appendChild(document.createElement("div")).style.height = "100%";
    }
    const plot = holder.firstElementChild;
    plot.next = figure;
    if (plot.drawing) return;
    try {
      while (plot.next !== plot.drawing) await draw(plot, (plot.drawing = plot.next));
    } finally {
      plot.drawing = null;
    }
  };

  // Plots a view in #spectrum, and writes its numbers wherever the page has a place for them.
  factorscope.showView = ({ figure, divergence, divergence_mp, parameter, point }) => {
    const texts = {
      "divergence-law": divergence?.toFixed(5),
      "divergence-mp": divergence_mp.toFixed(5),
      "law-parameter": parameter,
    };
    const holder = document.getElementById("spectrum");
    holder.dataset.drawnAt = `p = ${point[0]}, b = ${point[1]}`;
    const drawn = factorscope.plot(holder, figure);
    for (const [id, text] of Object.entries(texts)) document.getElementById(id)?.replaceChildren(text);
    return drawn;
  };
})();
