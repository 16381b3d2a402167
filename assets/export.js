// Gives every plot that appears an Export button: SVG, PNG, and its data from `table.js`.
// The nearest `data-file` names the file, with PLOT for the plot, and `data-about` is its caption.
window.factorscope ??= {};

(() => {
  const [INK, SOFT, PAPER] = ["#19202c", "#566175", "#ffffff"];
  const [PAD, LINE, LEGEND, PNG_SCALE] = [14, 19, 240, 3];
  const slug = (text) => text.normalize("NFC").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60).replace(/^-|-$/g, "");
  const element = (tag, props) => Object.assign(document.createElement(tag), props);

  // The last heading before the plot in the smallest part of the page that has one.
  function headingOf(plot) {
    const before = (heading) => heading.compareDocumentPosition(plot) & Node.DOCUMENT_POSITION_FOLLOWING;
    for (let part = plot; part; part = part.parentElement) {
      const wanted = part.matches("main, .stage, .stack") ? "h1" : "h1, h2, h3";
      const heading = [...part.querySelectorAll(wanted)].filter(before).pop();
      if (!heading) continue;
      const words = heading.cloneNode(true);
      words.querySelector(".badge")?.remove();
      words.querySelector(".count-note:not(:empty)")?.prepend(". ");
      return words.textContent.trim();
    }
    return "";
  }

  function describe(plot) {
    const chip = [...document.querySelectorAll("#dataset > span")].map((part) => part.textContent);
    const dataset = chip.length ? chip : [document.title.replace(/ · factorscope$/, "")];
    const source = plot.closest("[data-file]") ?? document.querySelector("#selection[data-file], #selection [data-file]");
    const { file = `${slug(dataset.reverse().join(" "))}-PLOT`, about = dataset.join(": ") } = source?.dataset ?? {};
    const title = headingOf(plot);
    const id = plot.closest(".plot[id], .plot > [id]")?.id;
    // A numbered slot, like the lessons' plot, shows one thing after another.
    const name = slug(id && !/\d|^lesson/.test(id) ? id : title) || "plot";
    const { drawnAt } = plot.parentElement.dataset;
    const caption = drawnAt ? `${about.replace(/\.$/, "")}. Drawn at ${drawnAt}.` : about;
    return { file: file.replace(/PLOT(?!.*PLOT)/, name), title, about: caption };
  }

  // The figure as it is zoomed, in ink on paper, with the legend that a page may write beside it.
  function onPaper(plot) {
    const layout = JSON.parse(JSON.stringify(plot.layout));
    const named = (trace) => Boolean(trace.name) && trace.showlegend !== false && !["skip", "none"].includes(trace.hoverinfo);
    const keyed = layout.showlegend === false && plot.data.filter(named).length > 1;
    Object.assign(layout, { paper_bgcolor: PAPER, plot_bgcolor: PAPER, font: { ...layout.font, color: INK } });
    if (keyed) Object.assign(layout, { showlegend: true, legend: { x: 1.02, y: 1, font: { size: 12 } } });
    const data = plot.data.map((trace) => ({ ...trace, ...(keyed && { showlegend: named(trace) }) }));
    const size = { width: Math.max(plot.clientWidth, 640) + LEGEND * keyed, height: Math.max(plot.clientHeight, 360) };
    return [{ data, layout }, size];
  }

  function wrapped(text, font, width) {
    const ruler = Object.assign(element("canvas").getContext("2d"), { font });
    const lines = [];
    for (const word of text.split(/\s+/).filter(Boolean)) {
      if (lines.length && ruler.measureText(`${lines.at(-1)} ${word}`).width <= width) lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    return lines;
  }

  // Plotly's picture under its title and caption, which stand clear of any legend or margin.
  async function svgOf(plot, { title, about }) {
    const [figure, { width, height }] = onPaper(plot);
    const text = await Plotly.toImage(figure, { format: "svg", width, height, imageDataOnly: true });
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    const part = (tag, attributes, textContent = "") => {
      const made = Object.assign(document.createElementNS(svg.namespaceURI, tag), { textContent });
      for (const pair of Object.entries(attributes)) made.setAttribute(...pair);
      return made;
    };
    const lines = [[title, "bold", 15, INK], [about, "normal", 12, SOFT]].flatMap(([words, weight, size, fill]) => {
      const look = { fill, "font-family": "Arial, sans-serif", "font-weight": weight, "font-size": size };
      return wrapped(words, `${weight} ${size}px Arial, sans-serif`, width).map((line) => [line, look]);
    });
    const top = PAD + LINE * lines.length + 6;
    const box = { x: -PAD, y: -top, width: width + 2 * PAD, height: height + top + PAD };
    svg.prepend(part("rect", { ...box, fill: PAPER }));
    svg.append(...lines.map(([line, look], i) => part("text", { ...look, y: PAD + LINE * (i + 0.7) - top }, line)));
    svg.setAttribute("viewBox", Object.values(box).join(" "));
    for (const side of ["width", "height"]) svg.setAttribute(side, box[side]);
    return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  }

  async function pngOf(plot, words) {
    const image = element("img", { src: URL.createObjectURL(await svgOf(plot, words)) });
    await image.decode().finally(() => URL.revokeObjectURL(image.src));
    const canvas = element("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((resolve) => canvas.toBlob(resolve));
  }

  // Without the byte-order mark, Excel garbles b̂ and accents.
  const csvOf = (plot) => new Blob(["\ufeff", factorscope.csvOf(plot)], { type: "text/csv" });
  const FORMATS = { SVG: svgOf, PNG: pngOf, CSV: csvOf };

  async function save(plot, format) {
    const words = describe(plot);
    try {
      const href = URL.createObjectURL(await FORMATS[format](plot, words));
      element("a", { href, download: `${words.file}.${format.toLowerCase()}` }).click();
      setTimeout(URL.revokeObjectURL, 60_000, href);
    } catch (error) {
      const message = `This browser could not make the ${format} file (${error.message}). Try another format.`;
      factorscope.report ? factorscope.report("button", message) : alert(message);
    }
  }

  function addButton(plot) {
    const menu = element("div", { className: "export" });
    const toggle = element("button", { type: "button", title: "Export this plot" });
    toggle.setAttribute("aria-label", toggle.title);
    const choices = Object.keys(FORMATS).map((format) =>
      element("button", { type: "button", textContent: format, onclick: () => (close(), save(plot, format)) }));
    const isOpen = () => choices[0].isConnected;
    const outside = ({ target }) => menu.contains(target) || open(false);
    function open(on) {
      toggle.setAttribute("aria-expanded", on);
      on ? menu.append(...choices) : choices.forEach((choice) => choice.remove());
      for (const type of ["pointerdown", "focusin"]) document[on ? "addEventListener" : "removeEventListener"](type, outside);
    }
    const close = () => (toggle.focus({ preventScroll: true }), open(false));
    toggle.onclick = () => open(!isOpen());
    menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
    menu.append(toggle);
    open(false);
    const review = () => menu.toggleAttribute("hidden", !plot.data?.length);
    plot.on("plotly_afterplot", review);
    review();
    plot.append(menu);
    // An image may hold no button.
    plot.closest("[role=img]")?.setAttribute("role", "figure");
  }

  // The stylesheet gives a plot an animation, which tells when it has appeared.
  document.addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName === "plotted" && target.on && !target.querySelector(".export")) addButton(target);
  });
})();
