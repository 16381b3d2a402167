// A figure's data as CSV, for `export.js`. It reads only the figure, so any plot has a table.
// A trace's `meta.csv` may be false, to leave it out, or hold the x, y and text that it stands for.
// The layout's `meta.csv` may rename the columns x and y.
window.factorscope ??= {};

(() => {
  const TYPES = {
    i1: Int8Array, u1: Uint8Array, u1c: Uint8ClampedArray, i2: Int16Array, u2: Uint16Array,
    i4: Int32Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array,
  };
  // As in `core/_panels`: text that a spreadsheet would run as a formula gets an apostrophe.
  const FORMULA = /(^|[;\t\n])(?='*[ "]*[-=+@－＝＋＠])/g;

  // A list, from a list, a typed array or numpy's base64. Anything else gives an empty one.
  function listed(values) {
    if (values?.bdata === undefined) return values && typeof values === "object" ? Array.from(values) : [];
    const bytes = Uint8Array.from(atob(values.bdata), (letter) => letter.charCodeAt(0));
    const flat = Array.from(new TYPES[values.dtype](bytes.buffer));
    const [height, width] = String(values.shape ?? "").split(",").map(Number);
    return width ? Array.from({ length: height }, (_, i) => flat.slice(i * width, (i + 1) * width)) : flat;
  }

  // Plotly's markup as the text that it shows. Users' own < and & arrive as entities.
  function plain(text) {
    if (typeof text !== "string" || !/[<&]/.test(text)) return text;
    const entities = { lt: "<", gt: ">", amp: "&", nbsp: " ", quot: '"' };
    return text
      .replace(/<br ?\/?>/g, ", ")
      .replace(/<\/?(b|i|em|sub|sup|span)( [^>]*)?>/g, "")
      .replace(/&(?:#(\d+)|(\w+));/g, (all, code, name) => (code ? String.fromCodePoint(code) : entities[name] ?? all));
  }

  function cell(value) {
    if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
    const text = plain(value).replace(/\r\n?/g, "\n").replace(FORMULA, "$1'");
    return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  const axisOf = (trace, layout, k) => layout[`${k}axis${(trace[`${k}axis`] ?? k).slice(1)}`] ?? {};

  // One coordinate. Marks that stand at named ticks get those names.
  function along(trace, layout, k, count) {
    const given = trace.meta?.csv?.[k] ?? trace[k];
    if (!given) return Array.from({ length: count }, (_, i) => (trace[`${k}0`] ?? 0) + i * (trace[`d${k}`] ?? 1));
    const axis = axisOf(trace, layout, k);
    const [values, ticks, names] = [given, axis.tickvals, axis.ticktext].map(listed);
    const named = !layout.meta?.csv?.[k] && names.length && values.every((value) => ticks.includes(value));
    return named ? values.map((value) => String(names[ticks.indexOf(value)]).trim()) : values;
  }

  // Where the tooltip gives `customdata` in place of what is drawn, that is the real value.
  function measured(trace, k, drawn) {
    const tooltip = String(trace.hovertemplate ?? "");
    const own = tooltip.includes("%{customdata") && !tooltip.includes(`%{${k}`) ? listed(trace.customdata) : [];
    return own.some((value) => typeof (k === "z" ? listed(value)[0] : value) === "number") ? own : drawn;
  }

  function columnsOf(trace, layout, number) {
    const untitled = (k) => (axisOf(trace, layout, k).type === "date" ? "Date" : k);
    const title = (k) => layout.meta?.csv?.[k] ?? (axisOf(trace, layout, k).title?.text || untitled(k));
    const own = { name: trace.name || `Trace ${number + 1}`, xTitle: title("x"), yTitle: title("y") };
    if (trace.z) {
      const per = String(trace.hovertemplate).includes("%{z}%") ? 100 : 1;
      const z = measured(trace, "z", listed(trace.z)).map((row) => listed(row).map((v) => (v === null ? v : v / per)));
      return { ...own, z, x: along(trace, layout, "x", z[0]?.length), y: along(trace, layout, "y", z.length) };
    }
    const count = listed(trace.x ?? trace.y).length;
    const label = listed(trace.meta?.csv?.text ?? trace.hovertext ?? trace.text);
    const error = listed(trace.error_y?.array ?? trace.error_x?.array);
    const y = measured(trace, "y", along(trace, layout, "y", count));
    return { ...own, x: along(trace, layout, "x", count), y, label, error };
  }

  const matrix = ({ x, y, z, xTitle, yTitle }) => [[yTitle === "y" ? "" : `${yTitle} \\ ${xTitle}`, ...x], ...z.map((row, i) => [y[i], ...row])];

  // A row for each x, and a column for each curve.
  function wide(traces) {
    const xs = [...new Set(traces.flatMap(({ x }) => x))].sort((a, b) => (a < b ? -1 : 1));
    const curves = traces.map(({ x, y }) => new Map(x.map((at, i) => [at, y[i]])));
    const names = traces.map(({ name, yTitle }) => (traces.length === 1 && yTitle !== "y" ? yTitle : name));
    return [[traces[0].xTitle, ...names], ...xs.map((at) => [at, ...curves.map((curve) => curve.get(at))])];
  }

  // A row for each mark.
  function long(traces) {
    const shared = (key, otherwise) => (traces.every((trace) => trace[key] === traces[0][key]) ? traces[0][key] : otherwise);
    const extras = ["label", "error"].filter((key) => traces.some((trace) => trace[key]?.length));
    const deep = traces.some(({ z }) => z);
    const rows = traces.flatMap((trace) => {
      const { name, x, y, z } = trace;
      if (z) return z.flatMap((row, i) => row.map((value, j) => [name, x[j], y[i], value, ...extras.map(() => null)]));
      const marks = x.map((at, i) => [name, at, y[i], ...(deep ? [null] : []), ...extras.map((key) => trace[key][i])]);
      return marks.filter(([, at]) => at !== null);
    });
    return [["trace", shared("xTitle", "x"), shared("yTitle", "y"), ...(deep ? ["value"] : []), ...extras], ...rows];
  }

  function areCurves(traces) {
    const bare = ({ x, z, label, error }) => !z && !label.length && !error.length && new Set(x).size === x.length;
    const longest = Math.max(...traces.map(({ x }) => x.length));
    const dated = traces.every(({ x }) => /^\d{4}-\d\d/.test(x[0]));
    return traces.every(bare) && (dated || new Set(traces.flatMap(({ x }) => x)).size === longest);
  }

  factorscope.csvOf = ({ data, layout }) => {
    const drawn = (trace) => trace.visible !== false && trace.meta?.csv !== false;
    const traces = data.filter(drawn).map((trace, i) => columnsOf(trace, layout, i)).filter(({ x }) => x.length);
    if (!traces.length) return "trace,x,y\n";
    const rows = traces.length === 1 && traces[0].z ? matrix(traces[0]) : (areCurves(traces) ? wide : long)(traces);
    return rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
  };
})();
