// Light or dark: the system's choice until the button in the header overrides it.
(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;
  let chosen = null;
  try {
    chosen = localStorage.getItem("theme");
  } catch {
    // Storage can be blocked. The choice then lasts as long as the page.
  }
  const apply = () => (root.dataset.theme = chosen ?? (system.matches ? "dark" : "light"));
  system.addEventListener("change", apply);
  apply();

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#theme")) return;
    chosen = root.dataset.theme === "dark" ? "light" : "dark";
    apply();
    try {
      localStorage.setItem("theme", chosen);
    } catch {
      // As above.
    }
  });
})();
