// The selection's bar: its two menus close as menus do, and a typed date takes all series again.
(() => {
  const openMenus = () => document.querySelectorAll(".selection .menu[open]");

  document.addEventListener("click", ({ target }) => {
    // An option that was clicked may be gone already, and its list stands outside of the menu.
    if (!target.isConnected || target.closest(".dash-dropdown-content")) return;
    for (const menu of openMenus()) {
      if (!menu.contains(target) || target.closest(".presets .button")) menu.open = false;
    }
  });

  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || document.querySelector(".dash-dropdown-content")) return;
    for (const menu of openMenus()) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  }, true);

  // A link may thin the series to reach its N/T, which holds for that period alone.
  document.addEventListener("change", ({ target }) => {
    if (target.closest(".selection .bound")) factorscope.set({ n: null });
  });
})();
