// The clientside callbacks of the frame: the link, presets, navigation and notices.
// `app/_components/settings.py` and `app/_server/shell.py` register them.
window.factorscope ??= {};
window.dash_clientside = { ...window.dash_clientside, factorscope };

(() => {
  const OFFLINE = "The server does not answer. If it was stopped, start it again.";
  const RETRY_MS = 2000;
  // Browsers limit how often the address may change.
  const LINK_MS = 120;
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const tab = Math.random().toString(36).slice(2);
  const problems = new Map();
  const retries = new Set();
  let page = null;
  let memoryKey = "";
  let linkTimer = null;
  // The address that Dash routed last. It does not hear of the link being rewritten.
  let routed = location.href;

  // The dataset that this browser chose last, kept apart for each file that a server starts on.
  function memory(id) {
    try {
      if (id) localStorage.setItem(memoryKey, id);
      return localStorage.getItem(memoryKey);
    } catch {
      return null;
    }
  }

  function writeLink() {
    clearTimeout(linkTimer);
    if (!page || page.left) return;
    const query = new URLSearchParams({ v: page.visit.v, data: page.visit.data });
    for (const [name, value] of Object.entries(page.values)) {
      if (page.spec.unlinked.includes(name) || value == null || value === "") continue;
      query.set(name, Array.isArray(value) ? value.join(".") || "none" : value);
    }
    const search = `?${query}`;
    if (search !== location.search) history.replaceState(null, "", location.pathname + search);
  }

  const reload = () => setProps("reload", { data: Math.random() });

  function moved(href) {
    if (page) page.left = true;
    [...problems.keys()].forEach((key) => key === "server" || report(key));
    if (href === routed) reload();
    routed = href;
  }

  function report(key, message) {
    if (problems.get(key) === (message || undefined)) return;
    message ? problems.set(key, message) : problems.delete(key);
    const line = (children) => ({ type: "P", namespace: "dash_html_components", props: { children } });
    setProps("problem", { children: [...new Set(problems.values())].map(line) });
  }

  async function awaitServer() {
    const health = await fetch(`${factorscope.prefix}healthz`).catch(() => null);
    if (!health?.ok) return setTimeout(awaitServer, RETRY_MS);
    report("server");
    retries.forEach((retry) => retry());
    retries.clear();
  }

  Object.assign(factorscope, {
    report,

    boot(site) {
      factorscope.prefix = site.prefix;
      memoryKey = `dataset:${site.prefix === "/" ? "" : site.prefix}${site.dataset}`;
      return [{ tab, remembered: memory() }, 0];
    },

    link(_opened, ...values) {
      const [spec, visit] = values.splice(-2);
      if (page?.visit.opening !== visit.opening) {
        page = { spec, visit };
        if (visit.remember) setProps("browser", { data: { tab, remembered: memory(visit.data) } });
      }
      page.values = Object.fromEntries(spec.fields.map(([name], i) => [name, values[i]]));
      factorscope.changed(page.values, visit);
      report("button");
      clearTimeout(linkTimer);
      linkTimer = setTimeout(writeLink, LINK_MS);
    },

    set(settings) {
      for (const [name, id, prop] of page.spec.fields) {
        if (name in settings) setProps(id, { [prop]: settings[name] });
      }
    },

    preset() {
      const { triggered, triggered_id } = window.dash_clientside.callback_context;
      if (triggered.length === 1 && triggered[0].value) factorscope.set(JSON.parse(triggered_id.sets));
    },

    go({ href }) {
      writeLink();
      history.pushState(null, "", href);
      dispatchEvent(new PopStateEvent("popstate"));
      scrollTo(0, 0);
    },

    refusal: ({ error }) => report("button", error),

    // The renderer's hook for each callback that ends. One that failed is tried again.
    resolved(callback, { error }) {
      if (!error || callback.clientside_function) return;
      if (error.status < 502) {
        const refused = `The server refused the request (${error.status} ${error.statusText}).`;
        return factorscope.failed(callback, refused) || report("button", refused);
      }
      const routing = callback.inputs.some(({ id }) => id === "reload");
      retries.add(routing ? reload : () => factorscope.failed(callback));
      if (!problems.has("server")) setTimeout(awaitServer, RETRY_MS);
      report("server", OFFLINE);
    },
  });

  addEventListener("popstate", () => moved(location.href));

  // Before dcc.Link acts, so that Back returns to the view as it was left.
  document.addEventListener("click", (event) => {
    if (event.target.closest("button")) report("button");
    const link = event.target.closest("a[href^='/'], a[href^='#']");
    if (!link || link.target || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    if (link.getAttribute("href").startsWith("/")) {
      writeLink();
      return moved(link.href);
    }
    // Following an anchor would count as a step in the history, and open the page afresh.
    event.preventDefault();
    const target = document.querySelector(link.hash);
    target.closest("details")?.setAttribute("open", "");
    target.scrollIntoView();
  }, true);
})();
