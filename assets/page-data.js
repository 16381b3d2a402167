// The Data page's edits, and what it keeps through a reload. `app/_pages/data` registers these.
window.factorscope ??= {};

(() => {
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  let opening = null;

  function add(edits) {
    const made = window.dash_component_api.getLayout("data-edits").props.data ?? [];
    if (edits.length) factorscope.set({ edits: [...made, ...edits] });
  }

  // A browser may refuse storage, and then the page only forgets.
  function storage(value) {
    const key = `data:${factorscope.prefix}`;
    try {
      return value ? sessionStorage.setItem(key, JSON.stringify(value)) : JSON.parse(sessionStorage.getItem(key));
    } catch {
      return null;
    }
  }

  Object.assign(factorscope, {
    keepData(_opened, ...values) {
      const [fields, visit] = values.splice(-2);
      if (opening === visit.opening) {
        return void storage({ data: visit.data, ...Object.fromEntries(fields.map(([name], i) => [name, values[i]])) });
      }
      opening = visit.opening;
      const kept = storage() ?? {};
      // Without files, a period belongs to the dataset that was in use.
      if (!kept.upload && kept.data !== visit.data) delete kept.period;
      fields.forEach(([name, id, prop, fromFile], i) => {
        if (kept[name] == null || JSON.stringify(kept[name]) === JSON.stringify(values[i])) return;
        setProps(id, { [prop]: kept[name], ...(fromFile && { options: [kept[name]] }) });
      });
    },

    // This fires for controls that were only drawn too. Those stand where their store says.
    edit(values, abouts) {
      const [stores] = window.dash_clientside.callback_context.states_list;
      abouts.forEach(([what, names, was], i) => {
        if (!values[i] || values[i] === was) return;
        setProps(stores[i].id, { data: [what, names, values[i]] });
        add([[what, names, values[i]]]);
      });
    },

    undo: (_, edits) => factorscope.set({ edits: edits?.length > 1 ? edits.slice(0, -1) : null }),

    showRenaming(id) {
      if (id) setTimeout(() => document.getElementById("data-new_name")?.select(), 50);
      return !id;
    },
  });

  document.addEventListener("click", ({ target }) => {
    const asked = target.closest?.("[data-do]")?.dataset.do;
    if (!asked) return;
    factorscope.set(JSON.parse(asked).set);
    add(JSON.parse(asked).add);
  });
})();
