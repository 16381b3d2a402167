// What a keyboard or a screen reader needs and Dash's components leave out.
(() => {
  // Dash marks radio buttons and check boxes as options of a list, which hides them from a reader.
  const unselect = new MutationObserver((changes) => {
    for (const { target } of changes) target.removeAttribute("aria-selected");
  });
  function freeOption(label) {
    for (const name of ["role", "aria-selected"]) label.removeAttribute(name);
    label.closest("[role=listbox]")?.removeAttribute("role");
    unselect.observe(label, { attributeFilter: ["aria-selected"] });
  }

  // A slider's handle, and a dropdown's stand-in for the focus, cannot be given a name.
  function name(control) {
    control.setAttribute("aria-labelledby", control.closest(".field").querySelector("label").id);
    control.removeAttribute("aria-hidden");
  }

  // An observer runs before anything else can see the new control. Plots' own parts are passed over.
  new MutationObserver((changes) => {
    if (changes.every(({ target }) => target.closest?.(".js-plotly-plot"))) return;
    document.querySelectorAll(":is(.segments, .switches) label[role]").forEach(freeOption);
    document.querySelectorAll(".field :is([role=slider]:not([aria-labelledby]), input[aria-hidden])").forEach(name);
  }).observe(document.body, { childList: true, subtree: true });
})();
