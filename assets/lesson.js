// Shows the slide of a lesson's deck that belongs to the settings, and steps through the lessons.
// `app/_lessons/deck.py` makes the deck. Nothing here needs Dash, so the lessons' own file shares it.
window.factorscope ??= {};

(() => {
  const apart = (a, b) => (typeof a === "number" ? Math.abs(a - b) : a !== b);
  const distance = ({ at }, values) =>
    Object.keys(at).reduce((sum, k) => sum + apart(at[k], values[k] ?? at[k]), 0);
  const element = (tag, textContent, className = "") =>
    Object.assign(document.createElement(tag), { textContent, className });

  // Draws the plot and its numbers, and returns the slide.
  factorscope.showSlide = (deck, values) => {
    const slide = deck.reduce((best, next) => (distance(next, values) < distance(best, values) ? next : best));
    const { picture } = slide;
    const view = picture.steps ? factorscope.viewAt(picture, values.p, values.b) : { figure: picture };
    const stats = slide.stats.map(([label, value, meaning, tone]) => {
      const stat = element("div", "", "stat");
      const number = element("strong", value ?? view.divergence.toFixed(5), `ink ${tone}`);
      stat.append(element("span", label), number, element("small", meaning));
      return stat;
    });
    const holder = document.getElementById("lesson-plot");
    const settings = Object.entries({ ...slide.at, ...values }).map(([name, value]) => `${name} = ${value}`);
    Object.assign(holder.dataset, { file: slide.file, about: slide.about, drawnAt: settings.join(", ") });
    factorscope.plot(holder, view.figure);
    document.getElementById("lesson-stats").replaceChildren(...stats);
    document.getElementById("lesson-code").textContent = slide.code;
    return slide;
  };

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
    const links = [...document.querySelectorAll(".contents a")];
    const here = links.findIndex(({ pathname, hash }) => pathname === location.pathname && hash === location.hash);
    (step ? links[Math.max(here, 0) + step] : document.querySelector(".steps button"))?.click();
  }, true);
})();
