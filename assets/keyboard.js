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

  // The stylesheet gives each of these an animation, which tells when it has appeared.
  document.addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName === "appear") (target.matches("label") ? freeOption : name)(target);
  });
})();
