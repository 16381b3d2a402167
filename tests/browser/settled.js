// Runs before a page's own scripts, and tells when the page has nothing left to do.
(() => {
  // Longer waits, such as that for a lost server, are no part of an answer.
  const SHORT_MS = 1000;
  const [start, clear] = [setTimeout.bind(window), clearTimeout.bind(window)];
  const timers = new Set();
  window.setTimeout = (run, ms = 0, ...rest) => {
    const id = start(() => (timers.delete(id), run(...rest)), ms);
    if (ms <= SHORT_MS) timers.add(id);
    return id;
  };
  window.clearTimeout = (id) => (timers.delete(id), clear(id));

  const has = (selector) => document.querySelector(selector);
  const moving = ({ playState, effect }) => playState === "running" && effect.getTiming().iterations === 1;
  const WORK = {
    page: () => document.readyState !== "complete" || !has("main"),
    // webpack removes a script's element once it has run.
    script: () => window.Plotly?.then || has("script[src*='async-']"),
    callback: () => has("._dash-loading-callback"),
    // A gate marks its regions as busy or not when it first runs.
    gate: () => has("[aria-busy=true]") || (has("[data-view]") && !has("[data-view][aria-busy]")),
    job: () => has(".job.running, .job.waiting"),
    plot: () => has(".dash-graph--pending") || [...document.querySelectorAll(".js-plotly-plot")].some((plot) => plot.drawing),
    timer: () => timers.size,
    transition: () => document.getAnimations().some(moving),
  };
  window.unfinished = () => Object.keys(WORK).find((kind) => WORK[kind]());

  // One piece of work starts the next through React's queue, or through an observer at the next frame.
  window.settled = async () => {
    for (let calm = 0; calm < 3; calm = unfinished() ? 0 : calm + 1) {
      while (!calm && unfinished()) await new Promise((go) => start(go, 50));
      await new Promise(requestAnimationFrame);
      await new Promise((go) => start(go));
    }
  };
})();
