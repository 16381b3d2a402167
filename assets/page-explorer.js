// The explorer's clientside callbacks: p and b are drawn here, from the scene, with no request.
window.factorscope ??= {};

(() => {
  // The plots that mark where the sliders stand, and how each does.
  const MARKED = { surface: (p, b) => ({ x: [b], y: [p] }), "held-out": (p) => ({ x: [p, p] }) };
  const REST_MS = 200;
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  let timer = null;

  function parser() {
    let text, value;
    return (next) => (next === text ? value : (value = JSON.parse((text = next) ?? "null")));
  }
  const [sceneOf, frameOf] = [parser(), parser()];

  // A marker is the last trace of its figure.
  function moveMarkers(p, b) {
    for (const [id, place] of Object.entries(MARKED)) {
      if (!document.getElementById(id)) continue;
      setProps(id, { figure: new window.dash_clientside.Patch().merge(["data", -1], place(p, b)).build() });
    }
  }

  // What was last sent to the page: its opening, the best fit, an own p that p̂ has met, and the headline.
  let told = {};

  const marked = ({ best, usual }) => (told.met === undefined ? { best_p: best.p, usual_p: usual ? best.p : null } : { best_p: null, usual_p: null });

  factorscope.bestFit = (_, sceneText) => {
    const scene = sceneOf(sceneText);
    told.met = undefined;
    if (scene) factorscope.set({ ...scene.best, ...marked(scene) });
  };

  // p and b follow the best fit while they stand on it. True if they are about to move.
  function follow(scene, p, b) {
    const [last, { best }] = [told.best ?? { p: 0, b: 0 }, scene];
    // The user's own p stays theirs where p̂ happens to meet it, until it is moved or given up.
    const [met, own] = [told.met, p !== last.p || p === told.met];
    Object.assign(told, { best, met: own && p === best.p ? p : undefined });
    if (last === best && met === told.met) return false;
    const moves = { ...(!own && { p: best.p }), ...(b === last.b && { b: best.b }) };
    factorscope.set({ ...moves, ...marked(scene) });
    return (moves.p ?? p) !== p || (moves.b ?? b) !== b;
  }

  function headline(words) {
    if (!words || words === told.words) return;
    told.words = words;
    ["count", "count-note"].forEach((id, i) => setProps(id, { children: words[i] }));
  }

  // The names that clicks have asked for, by p. They hold as long as the fit does.
  let named = {};

  factorscope.checkLines = (p, text) => {
    const { fit, lines = [] } = JSON.parse(text ?? "{}");
    if (named.fit !== fit) named = { fit };
    lines.forEach(([, names], k) => names[0]?.type === "Span" && (named[k] = names));
    if (!lines[p]) return;
    setProps("fit-check", { children: lines[p][0] });
    setProps("fit-names", { children: structuredClone(named[p] ?? lines[p][1]) });
  };

  factorscope.nameFactors = (clicks) => {
    if (!clicks) return;
    // The names take the button's place, and would leave the keyboard nowhere.
    if (document.activeElement.id === "fit-name") document.getElementById("fit-names").focus();
    setProps("explorer-check-again", { data: { because: Math.random() } });
  };

  // The scene that the handles move through, unless a frame stands in for it.
  let current = null;

  // b is drawn as its handle moves. The callback below follows on release.
  document.addEventListener("slide", () => {
    const at = ["p", "b"].map((name) => document.querySelector(`#slider-${name} [role=slider]`)?.getAttribute("aria-valuenow"));
    if (current && at.every(Boolean)) factorscope.showView(factorscope.viewAt(current, ...at.map(Number)));
  });

  factorscope.explore = (p, b, sceneText, frameText, opened, sceneAnswer, frameAnswer, bestP) => {
    const [scene, frame] = [sceneOf(sceneText), frameOf(frameText)];
    current = null;
    if (told.opened !== opened) told = { opened, best: scene?.best, met: bestP == null ? p : undefined };
    if (scene && follow(scene, p, b)) return;
    told.words = scene && told.words;
    headline(scene?.titles[p]);
    // During a drag of the window, the frames run ahead of the scene.
    if (frame && frame.cut !== scene?.cut && frameAnswer?.request > (sceneAnswer?.request ?? 0)) {
      factorscope.showView(frame);
      // On a busy server the scene is late, and meanwhile p and b move by frames.
      if (Math.hypot(frame.point[0] - p, frame.point[1] - b) > 0.006) {
        setProps("explorer-frame-again", { data: { because: `${p} ${b}` } });
      }
    } else if (scene) factorscope.showView(factorscope.viewAt((current = scene), p, b));
    clearTimeout(timer);
    timer = setTimeout(moveMarkers, REST_MS, p, b);
  };
})();
