// Shows the slide of a lesson's deck that belongs to the settings, and steps through the lessons.
// `app/_lessons/deck.py` makes the deck. Nothing here needs Dash, so the lessons' own file shares it.
window.factorscope ??= {};

(() => {
  const apart = (a, b) => (typeof a === "number" ? Math.abs(a - b) : a !== b);
  const distance = ({ at }, values) =>
    Object.keys(at).reduce((sum, k) => sum + apart(at[k], values[k] ?? at[k]), 0);

  // The plot gives up room to a revealed answer, and Plotly itself hears only of the window's size.
  let watched = null;
  const resized = new ResizeObserver(([{ target }]) => {
    const plot = target.firstElementChild;
    if (plot?.data && plot.offsetHeight) Plotly.Plots.resize(plot).catch(() => {});
  });

  // On a phone, two plots side by side need the room of their upright titles, which move above them.
  function widened({ data, layout }) {
    const axes = {};
    const annotations = ["", "2"].map((n) => {
      const { title, ...y } = layout[`yaxis${n}`];
      const x = layout[`xaxis${n}`];
      axes[`yaxis${n}`] = y;
      axes[`xaxis${n}`] = { ...x, title: { text: x.title.text, standoff: 4 } };
      return { text: title.text, xref: `x${n} domain`, yref: `y${n} domain`, x: 0.5, y: 1, yanchor: "bottom", showarrow: false };
    });
    const legend = { ...layout.legend, y: 1, yref: "container", yanchor: "top" };
    const margin = { l: 4, r: 4, t: 44, b: 56 };
    return { data, layout: { ...layout, ...axes, annotations, legend, margin, font: { ...layout.font, size: 11 } } };
  }

  // Draws the plot and its numbers, and returns the slide.
  factorscope.showSlide = (deck, values) => {
    const slide = deck.reduce((best, next) => (distance(next, values) < distance(best, values) ? next : best));
    const { picture } = slide;
    const view = picture.steps ? factorscope.viewAt(picture, values.p, values.b) : { figure: picture };
    const holder = document.getElementById("lesson-plot");
    const settings = Object.entries({ ...slide.at, ...values }).map(([name, value]) => `${name} = ${value}`);
    Object.assign(holder.dataset, { file: slide.file, about: slide.about, drawnAt: settings.join(", ") });
    const stats = document.getElementById("lesson-stats");
    stats.innerHTML = slide.stats;
    stats.querySelector("strong:empty")?.append(view.divergence.toFixed(5));
    factorscope.plot(holder, view.figure.layout.xaxis2 && holder.clientWidth < 500 ? widened(view.figure) : view.figure);
    if (holder !== watched) (resized.disconnect(), resized.observe((watched = holder)));
    document.getElementById("lesson-code").textContent = slide.code;
    return slide;
  };

  addEventListener("click", ({ target }) => target.matches?.("button.print") && print());

  // Slide clickers send Page Up and Page Down, which a focused slider would take for its own.
  // Steps count from the address, which is ahead of the page when presses come quickly.
  addEventListener("keydown", (event) => {
    const step = { PageUp: -1, PageDown: 1, Escape: 0 }[event.key];
    if (step === undefined || !document.querySelector(".presenting")) return;
    // Escape closes what is open first.
    if (!step && document.querySelector(".export [aria-expanded=true], #term-tip:not([hidden])")) return;
    event.preventDefault();
    event.stopPropagation();
    document.activeElement.blur();
    const links = [...document.querySelectorAll(".contents ol a")];
    const here = links.findIndex(({ pathname, hash }) => pathname === location.pathname && hash === location.hash);
    const marked = links.findIndex((link) => link.hasAttribute("aria-current"));
    (step ? links[(here < 0 ? marked : here) + step] : document.querySelector(".steps button"))?.click();
  }, true);
})();
