// Explains a `.term` on hover, tap or focus. It needs no Dash, so the offline files share it.
(() => {
  const [GAP, MARGIN, LINGER_MS] = [6, 8, 150];
  const tip = Object.assign(document.createElement("div"), { id: "term-tip", hidden: true });
  tip.setAttribute("role", "tooltip");
  let shown = null;
  let hovered = null;
  let timer = null;
  // A new answer may replace the term, which then sends no event.
  const watcher = new MutationObserver(() => shown?.isConnected || hide());

  function place() {
    if (!shown) return;
    const { clientWidth, clientHeight } = document.documentElement;
    const word = shown.getBoundingClientRect();
    // Not closed: Tab focuses a term first, and scrolls to it afterwards.
    tip.style.visibility = word.bottom <= 0 || word.top >= clientHeight ? "hidden" : "";
    const { width, height } = tip.getBoundingClientRect();
    const below = word.bottom + GAP + height <= clientHeight - MARGIN;
    tip.style.left = `${Math.max(MARGIN, Math.min(word.left, clientWidth - MARGIN - width))}px`;
    tip.style.top = `${Math.max(MARGIN, below ? word.bottom + GAP : word.top - GAP - height)}px`;
  }

  function hide() {
    clearTimeout(timer);
    watcher.disconnect();
    shown?.removeAttribute("aria-describedby");
    [shown, tip.hidden] = [null, true];
  }

  function show(term) {
    hide();
    shown = term;
    const name = Object.assign(document.createElement("strong"), { textContent: term.dataset.term });
    tip.replaceChildren(name, " ", term.dataset.meaning);
    tip.hidden = false;
    document.body.append(tip);
    term.setAttribute("aria-describedby", tip.id);
    watcher.observe(document.body, { childList: true, subtree: true });
    place();
  }

  const termOf = ({ target }) => target.closest?.(".term");

  // The wait lets the pointer cross a term without opening it, and reach the tip without closing it.
  // "pointerover" would also fire when the page shifts under a pointer that rests.
  addEventListener("pointermove", (event) => {
    if (event.pointerType === "touch" || event.buttons || event.target === hovered) return;
    hovered = event.target;
    const term = termOf(event);
    clearTimeout(timer);
    if (tip.contains(event.target) || term === shown) return;
    if (term) timer = setTimeout(() => term.isConnected && show(term), LINGER_MS);
    else if (shown && !shown.matches(":focus-visible")) timer = setTimeout(hide, LINGER_MS);
  });
  addEventListener("focusin", (event) => termOf(event) && show(termOf(event)));
  addEventListener("focusout", (event) => termOf(event) === shown && hide());
  addEventListener("pointerdown", (event) => termOf(event) || hide(), true);
  addEventListener("click", (event) => {
    if (!termOf(event)) return;
    // In a label, the click would go on to the control.
    event.preventDefault();
    show(termOf(event));
  });
  // At the root, so that `lesson.js`, which listens on the window, can see that a tip is open.
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") hide();
    if (event.key === "Enter" && termOf(event)) shown ? hide() : show(termOf(event));
  }, true);
  addEventListener("scroll", place, true);
  addEventListener("resize", place);
})();
