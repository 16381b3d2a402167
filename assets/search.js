// Repairs to Dash's dropdowns with a search: typing always searches, an exact value leads, and
// Enter takes the best match of what was typed, and never clears.
(() => {
  const SEARCH = ".dash-dropdown-search";
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const lower = (text) => String(text).toLowerCase();

  // The dropdown whose search is open, with its properties.
  function open() {
    const box = document.querySelector(SEARCH);
    const id = box?.closest(".dash-dropdown-wrapper").querySelector(".dash-dropdown").id;
    const props = id && window.dash_component_api.getLayout(id)?.props;
    if (!props) return null;
    const typed = lower(box.value.trim());
    return { ...props, id, box, typed, exact: props.options.find(({ value }) => lower(value) === typed) };
  }

  // A frame after a list opens, Dash moves the focus to its chosen option, where keys would be lost.
  let typing = false;
  document.addEventListener("pointerdown", () => (typing = false), true);
  document.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    const letter = ctrlKey || metaKey ? key === "v" : /^\S$/u.test(key);
    typing = letter || (typing && !/^(Arrow|Page|Tab|Escape)/.test(key));
    if (typing) document.querySelector(SEARCH)?.focus();
  }, true);

  // Dash's Enter toggles the first option on show, and the list is drawn later than the letters.
  document.addEventListener("keyup", (event) => {
    const list = event.key === "Enter" && (typing || event.target.matches(SEARCH)) && open();
    if (!list?.typed) return;
    event.stopPropagation();
    const { id, box, typed, exact, options, multi } = list;
    const chosen = (multi && list.value) || [];
    const matches = ({ value, label, search = "" }) =>
      typed.split(/\s+/).every((word) => lower(`${value} ${label} ${search}`).includes(word));
    const best = exact ?? options.find((option) => matches(option) && !chosen.includes(option.value));
    if (!best) return;
    setProps(id, { value: multi ? [...new Set([...chosen, best.value])] : best.value, search_value: "" });
    if (!multi) box.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", bubbles: true }));
  }, true);

  // Dash lists matches in the options' order.
  let moved = null;
  document.addEventListener("input", ({ target }) => {
    const list = target.matches(SEARCH) && open();
    if (!list) return;
    const { id, exact, options: shown } = list;
    const options = shown === moved?.ranked ? moved.options : shown;
    const ranked = exact ? [exact, ...options.filter((option) => option !== exact)] : options;
    moved = { options, ranked };
    if (ranked !== shown) setProps(id, { options: ranked });
  });
})();
