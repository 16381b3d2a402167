// The gate: a clientside callback that lets one request through at a time, always the latest.
// `app/_components/gate.py` says why, and registers it.
window.factorscope ??= {};

(() => {
  const gates = new Map();
  let opening = null;
  let requests = 0;
  let dragging = false;

  const regions = (gate) => document.querySelectorAll(`[data-view~="${gate.spec.name}"]`);

  // Run the callback again with nothing changed, for what it learns outside Dash.
  function wake(gate) {
    const { spec } = gate;
    if (gates.get(spec.name) !== gate || !document.contains(gate.page)) return;
    window.dash_clientside.set_props(`${spec.name}-gate`, { data: { ...spec, woken: Math.random() } });
  }

  function watch(gate) {
    const inView = new Set();
    gate.observer = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target);
      gate.hidden = !inView.size;
      if (!gate.hidden && gate.due) wake(gate);
    });
    // On a phone a plot's card has no box of its own.
    for (const region of regions(gate)) {
      for (const part of [region, ...region.querySelectorAll(":scope > .plot")]) gate.observer.observe(part);
    }
  }

  function gateFor(spec, visit) {
    if (opening !== visit.opening) {
      opening = visit.opening;
      gates.forEach((gate) => gate.observer?.disconnect());
      gates.clear();
    }
    if (!gates.has(spec.name)) {
      const gate = { spec, hidden: spec.lazy, page: document.querySelector("main") };
      gates.set(spec.name, gate);
      if (spec.lazy) watch(gate);
    }
    return gates.get(spec.name);
  }

  function end(gate, { error, seen, quiet }) {
    Object.assign(gate, { request: null, seen: error ? null : seen });
    factorscope.report(gate.spec.name, quiet ? "" : error);
    regions(gate).forEach((region) => region.toggleAttribute("data-stale", Boolean(error)));
  }

  function note(gate, key) {
    if (key === gate.key) return;
    if (gate.key === undefined && gate.spec.drawn) gate.sent = key;
    gate.restsAt = gate.key === undefined ? 0 : performance.now() + gate.spec.wait;
    gate.key = key;
  }

  function review(gate) {
    gate.due = gate.key !== gate.sent;
    const busy = Boolean(gate.request && !gate.polling) || (gate.due && !gate.hidden);
    if (busy !== gate.busy) regions(gate).forEach((region) => region.setAttribute("aria-busy", busy));
    gate.busy = busy;
  }

  function wakeAtRest(gate) {
    clearTimeout(gate.timer);
    if (!dragging) gate.timer = setTimeout(wake, gate.restsAt - performance.now() + 1, gate);
  }

  // The page's settings have changed. Gates that wait hear of it only here.
  factorscope.changed = (values, visit) => {
    if (opening !== visit.opening) return;
    for (const gate of gates.values()) {
      if (!gate.spec.wait) continue;
      note(gate, JSON.stringify(gate.spec.reads.map((name) => values[name])));
      review(gate);
      if (gate.due && !gate.hidden) wakeAtRest(gate);
    }
  };

  factorscope.gate = (spec, answered, again, ...values) => {
    const { no_update } = window.dash_clientside;
    const visit = values.pop();
    const gate = gateFor(spec, visit);
    if (gate.request && answered?.request === gate.request) end(gate, answered);

    const key = JSON.stringify(values.slice(0, spec.reads.length));
    note(gate, key);
    const cause = again?.because ?? again?.poll;
    const poll = cause !== gate.cause && again?.poll !== undefined;
    if (cause !== gate.cause && !poll) gate.sent = null;
    gate.cause = cause;

    review(gate);
    if (gate.request || !(gate.due ? !gate.hidden : poll)) return no_update;
    if (gates.get(spec.after)?.request) gate.restsAt = performance.now() + spec.wait;
    if (gate.due && spec.wait && (dragging || performance.now() < gate.restsAt)) {
      wakeAtRest(gate);
      return no_update;
    }

    Object.assign(gate, { request: ++requests, polling: !gate.due, sent: key, due: false });
    const asked = Object.fromEntries([...spec.reads, ...spec.rest].map((name, i) => [name, values[i]]));
    const seen = gate.polling ? gate.seen : null;
    return { ...asked, visit: { ...visit, gate: spec.name, request: gate.request, seen } };
  };

  // A request got no answer. With an error it is given up, and without one it is made again.
  factorscope.failed = (callback, error) => {
    const asked = (gate) => callback.inputs.some(({ id }) => id === `${gate.spec.name}-asked`);
    const gate = [...gates.values()].find(asked);
    if (!gate) return false;
    end(gate, { error });
    if (!error) gate.sent = null;
    wake(gate);
    return true;
  };

  function release() {
    if (!dragging) return;
    dragging = false;
    gates.forEach((gate) => gate.due && gate.spec.wait && !gate.hidden && wakeAtRest(gate));
  }
  addEventListener("pointerdown", ({ target }) => (dragging = Boolean(target.closest?.(".field.slider"))), true);
  for (const type of ["pointerup", "pointercancel", "blur"]) addEventListener(type, release);
})();
