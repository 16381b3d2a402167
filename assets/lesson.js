// Shows the slide of a lesson's deck that belongs to the settings. `app/_lessons/deck.py` makes
// the deck. Nothing here needs Dash, so the dashboard and the lessons' own file share it.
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
    factorscope.plot(document.getElementById("lesson-plot"), view.figure);
    document.getElementById("lesson-stats").replaceChildren(...stats);
    document.getElementById("lesson-code").textContent = slide.code;
    return slide;
  };
})();
