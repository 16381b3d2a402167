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

  factorscope.explore = (p, b, sceneText, frameText) => {
    const [scene, frame] = [sceneOf(sceneText), frameOf(frameText)];
    // During a drag of the window, the frames run ahead of the scene.
    if (frame && frame.cut !== scene?.cut) {
      factorscope.showView(frame);
      // On a busy server the scene is late, and meanwhile p and b move by frames.
      if (Math.hypot(frame.point[0] - p, frame.point[1] - b) > 0.006) {
        window.dash_clientside.set_props("explorer-frame-again", { data: { because: `${p} ${b}` } });
      }
    } else if (scene) factorscope.showView(factorscope.viewAt(scene, p, b));
    clearTimeout(timer);
    timer = setTimeout(moveMarkers, REST_MS, p, b);
  };
})();
