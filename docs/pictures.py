"""Make the README's pictures from simulated data. It needs the test extra and Chromium."""

import html
import os
import shutil
import tempfile
import webbrowser
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import factorscope as fs

HERE = Path(__file__).parent
CELL = "seen = fs.assess(returns)\ndisplay(seen, seen.plot())"
STYLE = """
body { margin: 24px 32px; font: 15px/1.5 Arial, sans-serif; color: #19202c; }
pre { padding: 10px 14px; border: 1px solid #dde1ea; background: #f4f5f8; }
main { display: grid; grid-template-columns: 520px minmax(0, 1fr); gap: 24px; }
table { width: 100%; border: 0; border-collapse: collapse; font-size: 14px; }
th, td { padding: 2px 8px; border: 0; text-align: right; }
tbody tr:nth-child(odd) { background: #f4f5f8; }
"""


def shoot(page: Page, name: str, whole: bool = False) -> None:
    page.locator(".js-plotly-plot .main-svg").first.wait_for()
    page.wait_for_load_state("networkidle")
    page.wait_for_function("!document.querySelector('[aria-busy=true]')")
    page.wait_for_timeout(1500)
    page.screenshot(path=HERE / f"{name}.png", full_page=whole)


def notebook_cell() -> str:
    """A cell and its output, laid out side by side."""
    seen = fs.assess(fs.simulated_market(realistic=True).returns.iloc[-500:])
    plot = seen.plot().to_html(full_html=False, config={"displayModeBar": False})
    return (
        f'<meta charset="utf-8"><style>{STYLE}</style><pre>{html.escape(CELL)}</pre>'
        f"<main><div>{seen._repr_html_()}</div>{plot}</main>"
    )


def main() -> None:
    path = os.environ.get("FACTORSCOPE_BROWSER") or shutil.which("chromium")
    # `show` would also open the user's own browser.
    webbrowser.open = lambda *_: True
    with sync_playwright() as playwright, fs.show(block=False) as dashboard:
        browser = playwright.chromium.launch(executable_path=path)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(dashboard.url)
        shoot(page, "explorer")
        page.goto(f"{dashboard.url}learn/holding-up?k=12&answer=shown&present=on")
        shoot(page, "lesson")
        page.set_viewport_size({"width": 1280, "height": 400})
        page.goto("about:blank")
        page.set_content(notebook_cell())
        shoot(page, "notebook", whole=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FACTORSCOPE_HOME"] = home
        main()
