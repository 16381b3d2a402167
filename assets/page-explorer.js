// The explorer's clientside callback: p and b are drawn here, from the scene, with no request.
window.factorscope ??= {};

(() => {
  // The plots that mark where the sliders stand, and how each does.
  const MARKED = { surface: (p, b) => ({ x: [b], y: [p] }), "held-out": (p) => ({ x: [p, p] }) };
  const REST_MS = 200;
  let timer = null;

  function parser() {
    let text, value;
    return (next) => (next === text ? value : (value = JSON.parse((text = next) ?? "null")));
  }
  const [sceneOf, frameOf] = [parser(), parser()];

  // A marker is the last trace of its figure.
  function moveMarkers(p, b) {
    const { Patch, set_props } = window.dash_clientside;
    for (const [id, place] of Object.entries(MARKED)) {
      if (!document.getElementById(id)) continue;
      set_props(id, { figure: new Patch().merge(["data", -1], place(p, b)).build() });
    }
  }

  // What was last sent to the page: its opening, the best fit, and the headline.
  let told = {};

  // p and b follow the best fit while they stand on it. True if they are about to move.
  function follow(scene, p, b) {
    const [last, { best, usual }] = [told.best ?? { p: 0, b: 0 }, scene];
    told.best = best;
    if (last === best) return false;
    const moves = { ...(p === last.p && { p: best.p }), ...(b === last.b && { b: best.b }) };
    factorscope.set({ ...moves, best_p: best.p, usual_p: usual ? best.p : null });
    return (moves.p ?? p) !== p || (moves.b ?? b) !== b;
  }

  function headline(words) {
    if (!words || words === told.words) return;
    told.words = words;
    ["count", "count-note"].forEach((id, i) => window.dash_clientside.set_props(id, { children: words[i] }));
  }

  // The scene that the handles move through, unless a frame stands in for it.
  let current = null;

  // b is drawn as its handle moves. The callback below follows on release.
  document.addEventListener("slide", () => {
    const at = ["p", "b"].map((name) => document.querySelector(`#slider-${name} [role=slider]`)?.getAttribute("aria-valuenow"));
    if (current && at.every(Boolean)) factorscope.showView(factorscope.viewAt(current, ...at.map(Number)));
  });

  factorscope.explore = (p, b, sceneText, frameText, opened, sceneAnswer, frameAnswer) => {
    const [scene, frame] = [sceneOf(sceneText), frameOf(frameText)];
    current = null;
    if (told.opened !== opened) told = { opened, best: scene?.best };
    if (scene && follow(scene, p, b)) return;
    told.words = scene && told.words;
    headline(scene?.titles[p]);
    // During a drag of the window, the frames run ahead of the scene.
    if (frame && frame.cut !== scene?.cut && frameAnswer?.request > (sceneAnswer?.request ?? 0)) {
      factorscope.showView(frame);
      // On a busy server the scene is late, and meanwhile p and b move by frames.
      if (Math.hypot(frame.point[0] - p, frame.point[1] - b) > 0.006) {
        window.dash_clientside.set_props("explorer-frame-again", { data: { because: `${p} ${b}` } });
      }
    } else if (scene) factorscope.showView(factorscope.viewAt((current = scene), p, b));
    clearTimeout(timer);
    timer = setTimeout(moveMarkers, REST_MS, p, b);
  };
})();
