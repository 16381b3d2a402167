import doctest
import inspect
import re
import webbrowser
from pathlib import Path
from typing import Protocol, get_args, get_type_hints

import pytest

import factorscope as fs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", ["README.md", "docs/library.md"])
def test_the_examples_run(name):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)[1], names)
    assert names["result"].p == fs.simulated_market().true_p


def own_methods(cls):
    found = {name: getattr(cls, name) for name in vars(cls) if name[0] != "_"}
    return {name: member for name, member in found.items() if callable(member)}


def section(item, title):
    found = re.search(rf"^{title}:\n((?:(?:    .*)?\n?)+)", inspect.getdoc(item) or "", re.M)
    return found[1] if found else ""


PUBLIC = {name: getattr(fs, name) for name in dir(fs) if name not in ("core", "__version__")}
CLASSES = {name: item for name, item in PUBLIC.items() if inspect.isclass(item)}
# scikit-learn adds methods of its own to an estimator, named set_fit_request and the like.
DOCUMENTED = PUBLIC | {
    f"{owner}.{name}": method
    for owner, cls in CLASSES.items()
    for name, method in own_methods(cls).items()
    if method.__module__.startswith("factorscope")
}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_argument_and_the_result_are_described(name):
    item = DOCUMENTED[name]
    assert item.__doc__
    if item in (fs.InputError, fs.FitWarning, fs.Eigenvectors):
        return  # They take what ValueError, UserWarning and list take.
    # A class may leave what it inherits to a public base.
    owners = [base for base in getattr(item, "__mro__", [item]) if base in DOCUMENTED.values()]
    entries = "".join(section(own, title) for own in owners for title in ("Args", "Attributes"))
    described = set(", ".join(re.findall(r"^    (\w[\w, ]*): \S", entries, re.M)).split(", "))
    signature = inspect.signature(item)
    taken = {name for name in signature.parameters if name != "self" and name[0] != "_"}
    assert taken <= described
    if name not in CLASSES and taken:
        assert described == taken
        assert section(item, "Returns") or signature.return_annotation is None


@pytest.mark.filterwarnings("error::factorscope.core.FitWarning")
@pytest.mark.parametrize(
    "name",
    [name for name, item in DOCUMENTED.items() if name in PUBLIC or ">>>" in f"{item.__doc__}"],
)
def test_each_example_runs_alone_and_leaves_nothing(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    test = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, {}, name, None, 0)
    assert any(example.want for example in test.examples)
    assert not any(example.options for example in test.examples)
    report = []
    doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not report, "".join(report)
    assert (opened, list(tmp_path.iterdir())) == ([], [])


def test_every_type_that_is_taken_or_given_can_be_imported():
    def own_types(hint):
        # A protocol stands for other libraries' tables.
        if (
            getattr(hint, "__module__", "").startswith("factorscope")
            and Protocol not in hint.__bases__
        ):
            yield hint
        for part in hint if isinstance(hint, list) else get_args(hint):
            yield from own_types(part)

    members = [
        member
        for cls in CLASSES.values()
        for key, member in vars(cls).items()
        if key[0] != "_" or key == "__init__"
    ]
    getters = [getattr(member, "fget", getattr(member, "func", member)) for member in members]
    found = {
        kind
        for item in (*DOCUMENTED.values(), *filter(inspect.isfunction, getters))
        for name, hint in get_type_hints(item).items()
        if name[0] != "_"
        for kind in own_types(hint)
    }
    assert {fs.Gaps, fs.Note, fs.Upload, fs.Words, fs.ColumnPlan} <= found
    assert found - {fs.Dashboard} <= {getattr(fs.core, name) for name in fs.core.__all__}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
