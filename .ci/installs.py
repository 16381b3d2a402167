"""Use factorscope as the Dockerfile installs it, from a wheel, and from git.

No Docker engine is needed. The Dockerfile's own commands run in a temporary folder, with its
paths moved there and its server kept on loopback.
"""

import json
import os
import re
import runpy
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
Visitor = runpy.run_path(str(ROOT / "tests/visitor.py"))["Visitor"]
LIBRARY = """
import factorscope as fs
returns = fs.simulate_panel(60, 90, p=3)
result: fs.FitResult = fs.fit(returns)
assert result.p == 3 and fs.__version__
(returns / 100).to_csv("returns.csv", index=False)
"""


class Image:
    """What the Dockerfile describes, with `host` in place of the container's address."""

    def __init__(self, folder: Path, host: str = "127.0.0.1") -> None:
        with socket.create_server((host, 0)) as probe:
            self.host, self.port = host, probe.getsockname()[1]
        text = (ROOT / "Dockerfile").read_text()
        text = re.sub(r"(?<![\w/])/(source|opt|data)\b", rf"{folder}/\1", text)
        text = text.replace("0.0.0.0", host).replace("socket.gethostname()", f"'{host}'")
        self.steps: dict[str, list[str]] = {}
        for line in text.replace("8050", str(self.port)).splitlines():
            name, _, rest = line.partition(" ")
            self.steps.setdefault(name, []).append(rest)
        pairs = self.steps["ENV"][0].replace("$PATH", os.defpath).split()
        self.place: dict[str, Any] = {
            "env": dict(pair.split("=") for pair in pairs) | {"HOME": str(folder)},
            "cwd": Path(self.steps["WORKDIR"][0]),
        }
        self.place["cwd"].mkdir(exist_ok=True)

    def run(self, *words: str, **changes: Any) -> None:
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL, **self.place | changes)

    @contextmanager
    def serving(self, *words: str) -> Iterator[Any]:
        """`words` replace CMD, as they do after `docker run`."""
        start = json.loads(self.steps["ENTRYPOINT"][0]) + list(
            words or json.loads(self.steps["CMD"][0])
        )
        health = json.loads(self.steps["HEALTHCHECK"][0].partition("CMD ")[2])
        with subprocess.Popen([*start, "--port", str(self.port)], **self.place) as server:
            try:
                deadline = time.monotonic() + 120
                while subprocess.run(health, capture_output=True, **self.place).returncode:
                    assert server.poll() is None, "The server stopped"
                    assert time.monotonic() < deadline, "The health check never passed"
                    time.sleep(0.5)
                yield Visitor(f"http://{self.host}:{self.port}").open("/", scripts=True)
            finally:
                server.terminate()


def copy_context(source: Path) -> None:
    source.mkdir()
    for line in (ROOT / ".dockerignore").read_text().splitlines():
        if not line.startswith("!"):
            continue
        if (path := ROOT / line[1:]).is_dir():
            shutil.copytree(path, source / line[1:], ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(path, source / line[1:])


def check_library(image: Image) -> None:
    image.run("python", "-c", LIBRARY)
    image.run("python", "-c", "import factorscope as fs; fs.fit", cwd=ROOT)
    image.run("python", "-m", "factorscope", "--version", cwd=ROOT)


def check_docker(folder: Path) -> None:
    image = Image(folder)
    check_library(image)
    with image.serving() as tab:
        tab.open("/rolling?step=1000&window=300").finish("rolling")
        assert "are done" in tab.text("rolling-status")
    image.run("factorscope", "fit", "returns.csv", "--factors", "factors.csv")
    assert (folder / "data/factors.csv").exists(), "The working folder is not the volume"
    # The host comes from ENV, so it outlasts a CMD that is replaced.
    image = Image(folder, "127.0.0.2")
    with image.serving("serve", "returns.csv", "--no-browser") as tab, socket.socket() as probe:
        assert tab.text("dataset") == "returns"
        assert probe.connect_ex(("127.0.0.1", image.port))


def check_wheel(wheel: Path) -> None:
    """A new folder or kind of file cannot be left out unnoticed."""
    wanted = {
        f"factorscope/{path.relative_to(ROOT).as_posix().removeprefix('app/_package/')}"
        for top in ("app", "assets", "core")
        for path in (ROOT / top).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if name.startswith("factorscope/")}
    assert shipped == wanted, f"The wheel and the source differ in {sorted(shipped ^ wanted)}"


def check_types(folder: Path) -> None:
    """A user's mypy sees through `import factorscope as fs`."""
    python = folder / "opt/factorscope/bin/python"
    code = "import factorscope as fs; reveal_type(fs.fit([[0.0]]).p); fs.fitt"
    words = [sys.executable, "-m", "mypy", "--python-executable", str(python), "-c", code]
    said = subprocess.run(words, cwd=folder, capture_output=True, text=True).stdout
    assert re.search(r'Revealed type is "(builtins\.)?int"', said) and '"fitt"' in said, said


def main(folder: Path) -> None:
    source, pip = folder / "source", folder / "opt/factorscope/bin/pip"

    def run(command: str) -> None:
        quiet = os.environ | {"PIP_QUIET": "1", "PIP_NO_COMPILE": "0"}
        subprocess.run(command, shell=True, check=True, cwd=folder, env=quiet)

    copy_context(source)
    # The last RUN makes the image's user, which is not for this machine.
    for command in Image(folder).steps["RUN"][:-1]:
        run(re.sub("^python ", "python3 ", command))
    check_docker(folder)
    print("Works when installed by the Dockerfile's commands.", flush=True)

    shutil.rmtree(source)
    copy_context(source)
    identity = "-c user.name=ci -c user.email=ci@localhost"
    run(f"cd source && git init -q && git add -A && git {identity} commit -qm source")
    run(f"{pip} wheel --no-deps -w wheels {source}")
    check_wheel(*(folder / "wheels").glob("*.whl"))
    for name, target in (("a wheel", "wheels/*.whl"), ("git", f"git+{source.as_uri()}")):
        run(f"{pip} uninstall -y factorscope && {pip} install --no-deps {target}")
        check_library(Image(folder))
        print(f"Works when installed from {name}.", flush=True)
    check_types(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
