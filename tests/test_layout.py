"""What import-linter cannot say: folders are entered by their doors, and tests mirror them."""

import ast
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pytest

import factorscope as fs

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(("factorscope", *path.relative_to(ROOT).with_suffix("").parts)): path
    for folder in ("core", "app")
    for path in (ROOT / folder).rglob("*.py")
}
FOLDERS = {name.removesuffix(".__init__") for name in SOURCES if name.endswith(".__init__")}
FOLDERS -= {"factorscope.app", "factorscope.app._package"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("factorscope."):
            yield from ((node.module, name.name) for name in node.names)


def test_other_folders_import_only_what_a_door_lists():
    wrong = []
    for user, path in SOURCES.items():
        foreign = FOLDERS - {"factorscope.core"}
        foreign = {folder for folder in foreign if not user.startswith(f"{folder}.")}
        for module, name in imports(path):
            inside = any(module.startswith(f"{folder}.") for folder in foreign)
            if inside or (module in foreign and name not in import_module(module).__all__):
                wrong.append(f"{user}: {module}.{name}")
    assert wrong == []


def test_every_folder_says_its_job():
    folders = {path.parent for path in SOURCES.values()}
    doors = [(folder / "__init__.py").read_text("utf-8") for folder in folders]
    assert all(ast.get_docstring(ast.parse(door)) for door in doors)


@pytest.mark.parametrize("top", ["core", "app"])
def test_the_tests_mirror_the_source(top):
    tested = {path.parent.name for path in (ROOT / "tests" / top).glob("*/test_*.py")}
    assert tested <= {path.name.removeprefix("_") for path in (ROOT / top).iterdir()}


def test_the_package_offers_every_public_name():
    assert all(getattr(fs, name) is getattr(fs.core, name) for name in fs.core.__all__)
    assert {*fs.core.__all__, "show", "FactorModel", "__version__"} <= set(dir(fs))
    assert fs.__version__ == version("factorscope")
    assert not hasattr(fs, "fitt")


def test_the_library_loads_no_dashboard_and_the_module_runs(tmp_path):
    heavy = {"dash", "plotly", "python_calamine", "sklearn", "yfinance", "scipy.optimize"}
    code = (
        "import sys; from factorscope import *; fit(simulate_panel()); "
        f"print(*{heavy} & set(sys.modules)); "
        "import factorscope.app._wording.glossary; print(*{'dash'} & set(sys.modules))"
    )
    for words, folder, said in (
        (["-c", code], ROOT, ""),
        (["-m", "factorscope", "--version"], ROOT, fs.__version__),
        (["-m", "factorscope", "--version"], tmp_path, fs.__version__),
    ):
        done = subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)
        assert (done.returncode, done.stdout.strip()) == (0, said), done.stderr
