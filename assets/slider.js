// The box in which a slider's value is typed, and the event "slide". See `app/_components/controls.py`.
// Dash's own box keeps a second value, which the callbacks never hear of if it is out of range.
// This one keeps none: it shows the handle's value, and what is typed goes to the slider's `value`.
(() => {
  const propsOf = (slider) => window.dash_component_api.getLayout(slider.id)?.props ?? {};
  const written = (number) => String(number).replace("-", "−");

  // The slider's value for a typed number, and the reason if the two differ.
  function nearest(typed, { low, high, step }) {
    if (typed > high) return [high, `${written(high)} is the most`];
    if (typed < low) return [low, `${written(low)} is the least`];
    const value = Math.min(Math.max(Number((Math.round(typed / step) * step).toFixed(10)), low), high);
    return typed === low || typed === high || typed === value ? [typed, ""] : [value, `Rounded to ${written(value)}`];
  }

  function addBox(handle, field) {
    const slider = handle.closest(".dash-slider-container");
    const word = field.querySelector("[role=status]");
    const box = Object.assign(document.createElement("input"), { type: "number" });
    box.className = "dash-input-container dash-range-slider-input dash-range-slider-max-input";
    box.setAttribute("aria-labelledby", field.getAttribute("aria-labelledby"));
    const read = (name) => Number(handle.getAttribute(`aria-value${name}`));
    // The value that the text in the box was last taken for, and whether that text is unfinished.
    let meant = null;
    let typing = false;
    // The handle follows a render later, so in quick typing it passes through older values.
    let following = false;

    function show() {
      const disabled = handle.hasAttribute("data-disabled");
      for (const [name, value] of Object.entries({ min: read("min"), max: read("max"), step: propsOf(slider).step, disabled })) {
        if (String(box[name]) !== String(value)) box[name] = value;
      }
      following &&= read("now") !== meant && propsOf(slider).value === meant;
      if (following || read("now") === meant) return;
      [box.value, meant, typing] = [read("now"), read("now"), false];
      if (word.textContent) word.textContent = "";
    }

    function take(finished) {
      const typed = box.valueAsNumber;
      const span = { low: read("min"), high: read("max"), step: propsOf(slider).step };
      typing = !finished;
      // "2" may be the start of "250", and an empty box the start of anything.
      if (!finished && !(typed >= span.low)) return void (word.textContent = "");
      const [value, reason] = Number.isNaN(typed) ? [meant, `Not a number: still ${written(meant)}`] : nearest(typed, span);
      word.textContent = reason;
      if (finished) box.value = value;
      if (value === meant) return;
      [meant, following] = [value, true];
      window.dash_clientside.set_props(slider.id, { value });
    }

    slider.addEventListener("pointerdown", ({ target }) => (following &&= target === box));
    box.addEventListener("input", () => take(false));
    box.addEventListener("blur", () => typing && take(true));
    box.addEventListener("keydown", ({ key }) => key === "Enter" && typing && take(true));
    // A number box drops what it cannot read, and would make 5 of "0,5" and 0.3 of "−0.3".
    box.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text").trim().replace("−", "-");
      const plain = /^-?[1-9]\d{0,2}(,\d{3})+$/.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
      event.preventDefault();
      box.value = plain && Number.isFinite(Number(plain)) ? Number(plain) : "";
      take(true);
    });
    box.addEventListener("beforeinput", (event) => {
      if (event.data !== "," || Number.isInteger(Number(box.step))) return;
      event.preventDefault();
      document.execCommand("insertText", false, ".");
    });
    const attributeFilter = ["aria-valuenow", "aria-valuemin", "aria-valuemax", "data-disabled"];
    new MutationObserver(show).observe(handle, { attributeFilter });
    show();
    slider.querySelector(":scope > input")?.remove();
    slider.prepend(box);
  }

  function announceDrags(handle) {
    const slider = handle.closest(".dash-slider-container");
    const announce = () => slider.dispatchEvent(new Event("slide", { bubbles: true }));
    new MutationObserver(announce).observe(handle, { attributeFilter: ["aria-valuenow"] });
    // Dash reports no release if a touch is cancelled, and a stale one after a flick.
    slider.addEventListener("lostpointercapture", () => {
      const { drag_value } = propsOf(slider);
      window.dash_clientside.set_props(slider.id, { value: drag_value });
    });
  }

  // The stylesheet gives a handle an animation, which tells when it has appeared.
  const known = new WeakSet();
  document.addEventListener("animationstart", ({ target }) => {
    const field = target.matches("[role=slider]") && target.closest(".field.slider");
    if (!field || known.has(target)) return;
    known.add(target);
    if (field.matches(".typed")) addBox(target, field);
    if (field.matches(".drawn")) announceDrags(target);
  });
})();
