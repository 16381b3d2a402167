// Plotly finds a click's point by hovering, but hovers at most once in 50 ms. So a quick click just
// after a move or a redraw finds the wrong point, or none. Ending the hover lifts that limit.
(() => {
  let pressed = null;
  document.addEventListener("pointerdown", ({ target }) => {
    pressed = target.matches(".nsewdrag") ? target.closest(".js-plotly-plot") : null;
  }, true);
  document.addEventListener("pointerup", () => pressed?.isConnected && Plotly.Fx.unhover(pressed), true);
})();
