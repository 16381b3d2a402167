// Repairs to Dash's dropdowns with a search: typing always searches, an exact value leads, and
// Enter never clears.
(() => {
  const SEARCH = ".dash-dropdown-search";

  // A list that opens on a chosen option has the focus there, where letters would be lost.
  document.addEventListener("keydown", ({ target, key, ctrlKey, metaKey }) => {
    if (ctrlKey || metaKey ? key !== "v" : !/^\S$/u.test(key)) return;
    target.closest?.(".dash-dropdown-content")?.querySelector(SEARCH)?.focus();
  }, true);

  // Dash's Enter toggles the first match, and chosen options stand first.
  document.addEventListener("keyup", (event) => {
    const typed = event.key === "Enter" && event.target.matches(SEARCH) && event.target.value.trim();
    const options = typed ? [...document.querySelectorAll(".dash-dropdown-options input")] : [];
    if (!options[0]?.checked) return;
    event.stopPropagation();
    const exact = options.find(({ value }) => value.toLowerCase() === typed.toLowerCase());
    if (exact && !exact.checked) exact.click();
    else event.target.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", bubbles: true }));
  }, true);

  // Dash lists matches in the options' order, and Enter takes the first. No callback is used,
  // since Enter could overtake it.
  let moved = null;
  document.addEventListener("input", ({ target }) => {
    const id = target.matches(SEARCH) && document.querySelector(".dash-dropdown[aria-expanded=true]")?.id;
    const shown = id && window.dash_component_api.getLayout(id)?.props.options;
    if (!Array.isArray(shown)) return;
    const options = shown === moved?.ranked ? moved.options : shown;
    const typed = target.value.trim().toLowerCase();
    const exact = options.find(({ value }) => String(value).toLowerCase() === typed);
    const ranked = exact ? [exact, ...options.filter((option) => option !== exact)] : options;
    moved = { options, ranked };
    if (ranked !== shown) window.dash_clientside.set_props(id, { options: ranked });
  });
})();
