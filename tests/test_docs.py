import re
from pathlib import Path

import pytest

import factorscope as fs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", ["README.md", "docs/library.md"])
def test_the_examples_run(name):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)[1], names)
    assert names["result"].p == fs.simulated_market().true_p


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/library.md").read_text("utf-8")
    assert [
        name for name in dir(fs) if name[0] != "_" and name != "core" and f"`{name}" not in manual
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
