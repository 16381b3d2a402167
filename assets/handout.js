// Runs the file that `app/_lessons/handout.py` writes. The dashboard has no use for it.
(() => {
  if (!document.querySelector("main.handout")) return;
  const stage = document.getElementById("lesson");
  const decks = new Map();
  let deck, seed;

  function unpacked(id) {
    const bytes = Uint8Array.from(atob(JSON.parse(document.getElementById(id).text)), (c) => c.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }

  function draw() {
    const values = { seed };
    for (const input of stage.querySelectorAll("input[type=range], input:checked")) {
      const value = input.type === "range" ? JSON.parse(input.dataset.values)[input.value] : input.value;
      values[input.name] = value;
      if (input.type !== "range") continue;
      input.ariaValueText = input.previousElementSibling.value = String(value).replace("-", "−");
    }
    factorscope.showSlide(deck, values);
  }

  function set({ seed: next, ...values }) {
    if (next) seed = deck.some(({ at }) => at.seed > seed) ? seed + 1 : 0;
    for (const input of stage.querySelectorAll("input")) {
      if (!(input.name in values)) continue;
      if (input.type === "radio") input.checked = input.value === values[input.name];
      else input.value = JSON.parse(input.dataset.values).indexOf(values[input.name]);
    }
    draw();
  }

  function present(on) {
    stage.classList.toggle("presenting", on);
    const toggle = document.getElementById("present");
    toggle.textContent = on ? "Leave" : "Present";
    toggle.classList.toggle("primary", !on);
  }

  async function open() {
    const { hash } = location;
    const template = document.getElementById(`${hash.slice(1)}-lesson`) ?? document.querySelector("template");
    const slug = template.id.replace(/-lesson$/, "");
    // The teacher's sheets and the glossary have no slides.
    const isLesson = Boolean(document.getElementById(`${slug}-deck`));
    if (isLesson && !decks.has(slug)) decks.set(slug, unpacked(`${slug}-deck`));
    const slides = await decks.get(slug);
    if (hash !== location.hash) return;
    [deck, seed] = [slides, 0];
    stage.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
    stage.replaceChildren(template.content.cloneNode(true));
    for (const link of document.querySelectorAll(".contents a")) {
      link.ariaCurrent = link.hash === `#${slug}` ? "step" : null;
    }
    scrollTo(0, 0);
    if (!isLesson) return stage.classList.remove("presenting");
    present(stage.classList.contains("presenting"));
    draw();
  }

  stage.addEventListener("input", draw);
  stage.addEventListener("click", ({ target }) => {
    if (target.id === "present") present(!stage.classList.contains("presenting"));
    if (target.dataset.sets) set(JSON.parse(target.dataset.sets));
  });
  addEventListener("hashchange", open);
  open();
})();
