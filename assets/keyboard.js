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

  // A slider's handle and box, and a dropdown's stand-in for the focus, cannot be given a name.
  function name(control) {
    control.setAttribute("aria-labelledby", control.closest(".field").querySelector("label").id);
    control.removeAttribute("aria-hidden");
  }

  // The stylesheet gives each of these an animation, which tells when it has appeared.
  document.addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName === "appear") (target.matches("label") ? freeOption : name)(target);
  });

  // On losing the focus a slider's box rounds and clamps what was typed, but reports nothing.
  // One that is left empty gets its value back.
  const before = new WeakMap();
  document.addEventListener("focusin", ({ target }) => target.value && before.set(target, target.value));
  document.addEventListener("focusout", ({ target }) => {
    const label = target.type === "number" && target.closest(".field.slider")?.querySelector("label");
    if (!label) return;
    setTimeout(() => {
      if (!target.isConnected) return;
      const value = Number(target.value === "" ? (before.get(target) ?? target.min) : target.value);
      window.dash_clientside.set_props(label.htmlFor, { value });
    }, 30);
  });

  // Slide clickers send Page Up and Page Down.
  document.addEventListener("keydown", (event) => {
    if (event.target.closest?.("input[type=text], input[type=number], textarea")) return;
    const keyed = [...document.querySelectorAll(".presenting [data-key]")];
    const found = keyed.find(({ dataset }) => dataset.key === event.key);
    if (!found) return;
    event.preventDefault();
    event.stopPropagation();
    (found.querySelector("a, button") ?? found).click();
  }, true);
})();
