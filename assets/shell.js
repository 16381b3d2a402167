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
  let site = null;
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

  // Read from Dash's layout, which has a box's text before any callback hears of it.
  function settings() {
    const now = (id, prop, last) => (window.dash_component_api.getLayout(id)?.props ?? { [prop]: last })[prop];
    return Object.fromEntries(page.spec.fields.map(([name, id, prop]) => [name, now(id, prop, page.values[name])]));
  }

  // As `Selection.link` writes them. An empty bound is written too, since none means the usual period.
  function append(query, name, value) {
    if (name === "from" || name === "to") return query.set(name, value ?? "");
    if (value == null || value === "" || (name === "gaps" && String(value) !== "use")) return;
    if (!Array.isArray(value)) return query.set(name, value);
    if (!site.lists.includes(name)) return query.set(name, value.join(".") || "none");
    const entries = value.length && !value.some((entry) => entry.includes(",")) ? [value.join(",")] : value;
    entries.forEach((entry) => query.append(name, entry));
  }

  const spelled = (query) => `?${query}`.replaceAll("%2C", ",");
  const selects = (path) => site.selecting.includes(path.slice(site.prefix.length - 1) || "/");

  // Give each link to this dataset the selection as it now stands, as `Visit.link` did at first.
  function carrySelection(values) {
    for (const link of document.querySelectorAll("a[href^='/']")) {
      const query = new URLSearchParams(link.search);
      if (query.get("data") !== page.visit.data) continue;
      const carried = new URLSearchParams();
      // The menu's entry for the open page starts it afresh, at p̂.
      const ownP = values.p !== values.usual_p && link.pathname !== location.pathname;
      for (const name of site.travelling) if (name !== "p" || ownP) append(carried, name, values[name]);
      if (selects(link.pathname)) {
        site.travelling.forEach((name) => query.delete(name));
        carried.forEach((value, name) => query.append(name, value));
      } else query.set("selection", carried);
      link.setAttribute("href", link.pathname + spelled(query));
    }
  }

  function writeLink() {
    clearTimeout(linkTimer);
    if (!page || page.left) return;
    const [query, values] = [new URLSearchParams({ v: page.visit.v, data: page.visit.data }), settings()];
    for (const [name, value] of Object.entries(values)) {
      if (!page.spec.unlinked.includes(name)) append(query, name, value);
    }
    append(query, "selection", page.visit.selection);
    if (selects(location.pathname)) carrySelection(values);
    const search = spelled(query);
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

    boot(about) {
      site = about;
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

  // A link that came with an answer gets the selection before it can be copied.
  document.addEventListener("contextmenu", writeLink, true);

  // In place of dcc.Link, which knows only the address that it was made with.
  document.addEventListener("click", (event) => {
    if (event.target.closest("button")) report("button");
    const link = event.target.closest("a[href^='/'], a[href^='#']");
    if (!link) return;
    writeLink();
    if (link.target || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    if (link.getAttribute("href").startsWith("/")) {
      event.stopPropagation();
      return factorscope.go({ href: link.getAttribute("href") });
    }
    // Following an anchor would count as a step in the history, and open the page afresh.
    const target = document.querySelector(link.hash);
    target.closest("details")?.setAttribute("open", "");
    target.scrollIntoView();
  }, true);
})();
