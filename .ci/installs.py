"""Start the dashboard outside the checkout: as the Dockerfile does, from a wheel, and from git.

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
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Visitor = runpy.run_path(str(ROOT / "benchmarks/visitor.py"))["Visitor"]


def instructions(folder: Path, port: int) -> dict[str, list[str]]:
    text = (ROOT / "Dockerfile").read_text()
    text = re.sub(r"(?<![\w/])/(source|opt|data)\b", rf"{folder}/\1", text)
    found: dict[str, list[str]] = {}
    for line in text.replace("0.0.0.0", "127.0.0.1").replace("8050", str(port)).splitlines():
        name, _, rest = line.partition(" ")
        found.setdefault(name, []).append(rest)
    return found


def copy_context(source: Path) -> None:
    source.mkdir()
    for line in (ROOT / ".dockerignore").read_text().splitlines():
        if line.startswith("!"):
            copy = shutil.copytree if (ROOT / line[1:]).is_dir() else shutil.copy
            copy(ROOT / line[1:], source / line[1:])


def check(name: str, docker: dict[str, list[str]], folder: Path, port: int) -> None:
    environment = dict(pair.split("=") for pair in docker["ENV"][0].split())
    start = json.loads(docker["ENTRYPOINT"][0]) + json.loads(docker["CMD"][0])
    health = json.loads(docker["HEALTHCHECK"][0].partition("CMD ")[2])
    with subprocess.Popen(start, cwd=folder, env=environment | {"HOME": str(folder)}) as server:
        try:
            deadline = time.monotonic() + 90
            while subprocess.run(health, capture_output=True).returncode:
                assert server.poll() is None, "The server stopped"
                assert time.monotonic() < deadline, "The health check never passed"
                time.sleep(0.3)
            tab = Visitor(f"http://127.0.0.1:{port}").open("/")
            tab.view("summary")
            assert tab.text("fit-title").startswith("6 factors")
            for asset in (ROOT / "assets").glob("*.[cjs][sv]*"):
                assert (
                    tab.session.get(f"{tab.url}/assets/{asset.name}").content == asset.read_bytes()
                )
            tab.open(f"/rolling?step=1000&window={300 + len(name)}").finish("rolling")
            assert "are done" in tab.text("rolling-status")
        finally:
            server.terminate()
    assert any((folder / "data").iterdir()), "Nothing was stored in the volume"
    print(f"Starts and fits when installed {name}.", flush=True)


def main(folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    docker, source = instructions(folder, port), folder / "source"

    def run(command: str) -> None:
        subprocess.run(
            command, shell=True, check=True, cwd=folder, env=os.environ | {"PIP_QUIET": "1"}
        )

    copy_context(source)
    # The last RUN makes the image's user, which is not for this machine.
    for command in docker["RUN"][:-1]:
        run(re.sub("^python ", "python3 ", command))
    check("by the Dockerfile's commands", docker, folder, port)

    pip = folder / "opt/factorscope/bin/pip"
    shutil.rmtree(source)
    copy_context(source)
    identity = "-c user.name=ci -c user.email=ci@localhost"
    run(f"cd source && git init -q && git add -A && git {identity} commit -qm source")
    run(f"{pip} wheel --no-deps -w wheels {source}")
    for name, target in (("from a wheel", "wheels/*.whl"), ("from git", f"git+{source.as_uri()}")):
        run(f"{pip} uninstall -y factorscope && {pip} install --no-deps {target}")
        check(name, docker, folder, port)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
