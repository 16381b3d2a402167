// Draws the HTML report, and moves its p and b.
(() => {
  const byId = (id) => document.getElementById(id);
  if (!byId("report-data")) return;
  const { scene, best, figures } = JSON.parse(byId("report-data").textContent);
  const [p, b] = [byId("slider-p"), byId("slider-b")];

  function draw() {
    byId("value-p").value = p.value;
    byId("value-b").value = b.valueAsNumber.toFixed(2);
    factorscope.showView(factorscope.viewAt(scene, p.valueAsNumber, b.valueAsNumber));
  }

  for (const slider of [p, b]) slider.addEventListener("input", draw);
  byId("best-fit").addEventListener("click", () => {
    [p.value, b.value] = best;
    draw();
  });
  draw();
  for (const [id, figure] of Object.entries(figures)) factorscope.plot(byId(id), figure);
})();
