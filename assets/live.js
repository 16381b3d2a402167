// Keeps a page in step with its controls. The server computes; this file only asks and applies.
// `app/_services/visit.py` describes the other half.
//
// A Dash callback drops every answer that a newer request has overtaken, so a server slower than
// a drag would draw nothing until release. Here each view has one request in flight, draws its
// answer, and then asks again with the latest settings.
(() => {
  const POLL_MS = 600;
  const RETRY_MS = 2000;
  const OFFLINE = "The server does not answer. If it was stopped, start it again.";
  const tab = Math.random().toString(36).slice(2);
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  let page = null;
  let visit = 0;
  let memoryKey = "";

  async function post(path, body) {
    const json = !(body instanceof FormData);
    const response = await fetch(`/_api/${path}`, {
      method: "POST",
      headers: json ? { "Content-Type": "application/json" } : {},
      body: json ? JSON.stringify(body) : body,
    });
    const refused = `The server refused the request (${response.status} ${response.statusText}).`;
    return response.json().catch(() => ({ error: refused }));
  }

  class Page {
    constructor(spec) {
      this.spec = spec;
      this.controls = new Map(spec.controls);
      this.state = { ...spec.state };
      this.shown = {};
      this.lanes = {};
      this.applied = new Map();
      this.problems = new Map();
      this.started = false;
    }

    // Take the controls' values. Only those that moved count: `set` may be ahead of the others.
    read(values) {
      const moved = {};
      [...this.controls.keys()].forEach((name, i) => {
        if (Number.isNaN(values[i])) return; // A slider's box is empty while it is retyped.
        if (!same(this.shown[name], values[i])) moved[name] = this.shown[name] = values[i];
      });
      this.update(moved);
    }

    set(settings) {
      this.update(settings);
      for (const [name, value] of Object.entries(settings)) {
        if (this.controls.has(name)) setProps(this.controls.get(name), { value });
      }
    }

    update(settings) {
      const changed = Object.keys(settings).filter((k) => !same(this.state[k], settings[k]));
      Object.assign(this.state, settings);
      for (const [name, { reads, wait }] of Object.entries(this.spec.views)) {
        if (!this.started && reads.length) this.run(name);
        else if (reads.some((setting) => changed.includes(setting))) this.run(name, wait);
        else if (!reads.length && changed.length && this.problems.has(name)) this.report(name);
      }
      this.started = true;
      // Browsers limit how often the address may change.
      clearTimeout(this.linkTimer);
      this.linkTimer = setTimeout(() => this.writeLink(), 120);
    }

    writeLink() {
      if (page !== this) return;
      const query = new URLSearchParams();
      for (const [name, value] of Object.entries(this.state)) {
        if (this.spec.unlinked.includes(name) || value == null || value === "") continue;
        query.set(name, Array.isArray(value) ? value.join(".") || "none" : value);
      }
      history.replaceState(null, "", `${location.pathname}?${query}`);
    }

    run(name, wait = 0, extra = {}) {
      const lane = (this.lanes[name] ??= {});
      clearTimeout(lane.timer);
      if (!("seen" in extra)) this.markBusy(name, true);
      const ask = () => {
        lane.timer = null;
        lane.next = extra;
        if (!lane.busy) this.drain(name, lane);
      };
      if (!wait) return ask();
      lane.next = null;
      lane.timer = setTimeout(ask, wait);
    }

    async drain(name, lane) {
      lane.busy = true;
      const live = this.spec.views[name].reads.length > 0;
      while (lane.next && page === this) {
        const body = { ...this.state, ...lane.next, tab };
        lane.next = null;
        // The server works while the browser draws the last answer. Waiting for that frame keeps
        // answers from piling up behind the plot.
        const [reply] = await Promise.all([
          post(`${this.spec.name}/view/${name}`, body).catch(() => null),
          document.hidden || new Promise(requestAnimationFrame),
        ]);
        if (page !== this) return;
        const latest = !lane.next && !lane.timer;
        this.report(name, reply ? reply.error : OFFLINE);
        if (latest) this.markBusy(name, false);
        if (reply && !reply.error) this.apply(reply, latest);
        if (latest && !lane.timer) {
          if (!reply && live) this.run(name, RETRY_MS);
          else if (reply?.again) this.run(name, POLL_MS, { seen: reply.seen });
        }
      }
      lane.busy = false;
    }

    apply(reply, latest) {
      for (const [id, props] of Object.entries(reply.props)) {
        // Every update costs a render of the page, so what has not changed is left alone.
        const text = JSON.stringify(props);
        if (this.applied.get(id) !== text) setProps(id, props);
        this.applied.set(id, text);
      }
      // An overtaken answer must not move a control back.
      if (latest) this.set(reply.state);
      reply.then.forEach((name) => this.run(name));
      if (reply.go) open(reply.go);
      if (reply.scroll) setTimeout(() => document.getElementById(reply.scroll)?.scrollIntoView(), 50);
    }

    markBusy(name, busy) {
      for (const region of document.querySelectorAll(`[data-view~="${name}"]`)) {
        region.setAttribute("aria-busy", busy);
      }
    }

    report(name, message) {
      if (message) this.problems.set(name, message);
      else if (!this.problems.delete(name)) return;
      for (const region of document.querySelectorAll(`[data-view~="${name}"]`)) {
        region.toggleAttribute("data-stale", Boolean(message));
      }
      showProblems([...new Set(this.problems.values())]);
    }

    async download(name) {
      const path = `${this.spec.name}/file/${name}`;
      const file = await post(path, { ...this.state, tab }).catch(() => ({ error: OFFLINE }));
      this.report("file", file.error);
      if (file.error) return;
      const href = URL.createObjectURL(new Blob([file.text]));
      Object.assign(document.createElement("a"), { href, download: file.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    }

    async upload(zone, files) {
      const { upload: setting, limit, tooLarge } = zone.dataset;
      const form = new FormData();
      files.forEach((file) => form.append("files", file));
      zone.setAttribute("aria-busy", true);
      const reply =
        files.reduce((bytes, file) => bytes + file.size, 0) > Number(limit)
          ? { error: `${files[0].name}: ${tooLarge}` }
          : await post("upload", form).catch(() => ({ error: OFFLINE }));
      zone.setAttribute("aria-busy", false);
      if (page !== this) return;
      this.report("upload", reply.error);
      if (!reply.error) this.set({ ...JSON.parse(zone.dataset.resets), [setting]: reply.token });
    }
  }

  function showProblems(messages) {
    const line = (textContent) => Object.assign(document.createElement("p"), { textContent });
    document.getElementById("problem").replaceChildren(...messages.map(line));
  }

  // The dataset that this browser chose last, kept apart for each file that a server starts on.
  function memory(id) {
    try {
      return id ? localStorage.setItem(memoryKey, id) : localStorage.getItem(memoryKey);
    } catch {
      return null;
    }
  }

  function route() {
    page = null;
    return { path: location.pathname, search: location.search, remembered: memory(), visit: ++visit };
  }

  function open(href) {
    page?.writeLink();
    if (href) history.pushState(null, "", href);
    showProblems([]);
    setProps("route", { data: route() });
    if (href) scrollTo(0, 0);
  }

  // Dash has no plain file input, and its own reads whole files into base64 first.
  function addFileInputs() {
    for (const zone of document.querySelectorAll("[data-upload]:not(:has(input))")) {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.addEventListener("change", async () => {
        if (input.files.length) await page?.upload(zone, [...input.files]);
        input.value = "";
      });
      zone.append(input);
    }
  }

  addEventListener("popstate", () => {
    page = null;
    open();
  });

  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[href^='#']");
    if (anchor) {
      // Following it would count as a step in the history, and open the page afresh.
      event.preventDefault();
      return document.querySelector(anchor.hash).scrollIntoView();
    }
    const link = event.target.closest("a[href^='/']");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      return open(link.getAttribute("href"));
    }
    const data = event.target.closest("button.button")?.dataset;
    if (!data || !page || (data.ask && !confirm(data.ask))) return;
    // A field that was being typed in reports its value a moment after it loses the focus.
    const current = page;
    setTimeout(() => {
      if (page !== current) return;
      if (data.sets) page.set(JSON.parse(data.sets));
      if (data.run) page.run(data.run);
      if (data.file) page.download(data.file);
    }, 60);
  });

  // On losing the focus a slider's box rounds and clamps what was typed, but reports nothing.
  document.addEventListener("focusout", ({ target }) => {
    if (!target.matches?.(".field.slider input")) return;
    const current = page;
    setTimeout(() => {
      const control = [...(current?.controls ?? [])].find(([, id]) => target.closest(`#${id}`));
      if (!control || page !== current) return;
      page.set({ [control[0]]: target.value === "" ? page.state[control[0]] : Number(target.value) });
    }, 30);
  });

  // Slide clickers send Page Up and Page Down.
  document.addEventListener("keydown", (event) => {
    if (event.target.closest?.("input[type=text], input[type=number], textarea")) return;
    const target = document.querySelector(`.presenting [data-key="${event.key}"]`);
    if (!target) return;
    event.preventDefault();
    event.stopPropagation();
    target.click();
  }, true);

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.factorscope = {
    boot(defaultDataset) {
      memoryKey = `dataset:${defaultDataset}`;
      return route();
    },
    change(spec, ...values) {
      const { no_update } = window.dash_clientside;
      if (spec.visit !== visit) return no_update;
      if (!page) {
        page = new Page(spec);
        document.title = spec.title;
        if (spec.remember) memory(spec.state.data);
      }
      addFileInputs();
      page.read(values);
      return no_update;
    },
    click(clicked, graph) {
      if (!clicked || !page) return;
      const { x, y } = clicked.points[0];
      page.run(page.spec.clicks[graph], 0, { x, y });
      // Dash reports a click only if it differs from the last one.
      setProps(graph, { clickData: null });
    },
  };
})();
