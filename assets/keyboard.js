// What a keyboard or a screen reader needs and Dash's components leave out.
(() => {
  const sliderOf = (target) => target.closest?.(".field.slider")?.querySelector("label");

  // dcc.Slider cannot name its handle or its box. The stylesheet animates both as they appear.
  document.addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName === "appear") target.setAttribute("aria-labelledby", sliderOf(target).id);
  });

  // On losing the focus a slider's box rounds and clamps what was typed, but reports nothing.
  document.addEventListener("focusout", ({ target }) => {
    const label = target.type === "number" && sliderOf(target);
    if (!label) return;
    setTimeout(() => {
      if (!target.isConnected || target.value === "") return;
      window.dash_clientside.set_props(label.htmlFor, { value: Number(target.value) });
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
