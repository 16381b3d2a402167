"""A class's uploads on a shared dashboard in this process: python benchmarks/uploads.py [FILE]"""

import gzip
import io
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from common import Visitor, panel_file, seconds

from factorscope.app._server import create_app

CLASS, SAVES = 23, 20


def main(home: Path) -> None:
    os.environ["FACTORSCOPE_HOME"] = str(home)
    app, content = create_app(allow_hosts=["class.test"]), panel_file().read_bytes()
    if panel_file().suffix == ".gz":
        content = gzip.decompress(content)
    lines = content.splitlines(keepends=True)

    def drop(content: bytes) -> Visitor:
        tab = Visitor("", app.server.test_client()).open("/data")
        sent = tab.session.post("/_api/upload", data={"files": (io.BytesIO(content), "prices.csv")})
        tab.view("data-preview", upload=sent.json["token"])
        while not tab.props["preview-poll"]["disabled"]:
            time.sleep(0.5)
            tab.view("data-preview", poll=True)
        assert tab.text("preview-title").startswith("Not saved yet")
        return tab

    def on_disk(folder: str) -> str:
        files = [path for path in (home / folder).rglob("*") if path.is_file()]
        return f"{sum(file.stat().st_size for file in files) / 1e6:.0f} MB"

    first, memory = drop(content), psutil.Process().memory_info().rss
    for _ in range(CLASS - 1):
        drop(content)
    grown = (psutil.Process().memory_info().rss - memory) / 1e6
    print(
        f"{CLASS} visitors drop {len(content) / 1e6:.0f} MB each: {on_disk('drafts')} held, ",
        end="",
    )
    print(f"and the server grew by {grown:.0f} MB after the first")

    token = first.state["upload"]
    kept = sum("go" in first.open("/data").click("data-save", upload=token) for _ in range(SAVES))
    print(f"The first of them saves {SAVES} times: {kept} kept, {on_disk('datasets')}")

    # Files of different lengths, so that no reading is shared.
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(drop, [b"".join(lines[:-1]), b"".join(lines[:-2])]))
        alone = min(seconds(lambda n=n: drop(b"".join(lines[:n]))) for n in (200, 201, 202))
        cells = [line.rstrip().partition(b",") for line in lines]
        head = b"Date," + b",".join(b"S%d" % n for n in range(6 * lines[0].count(b","))) + b"\n"
        large = head + b"".join(day + (b"," + rest) * 6 + b"\n" for day, _, rest in cells[1:])
        slow = threads.submit(seconds, lambda: drop(large))
        beside = []
        while not slow.done():
            beside.append(seconds(lambda: drop(b"".join(lines[: 203 + len(beside)]))))
    print(f"A small upload takes {alone:.2f} s alone, and at worst {max(beside):.2f} s ", end="")
    print(f"beside one of {len(large) / 1e6:.0f} MB that takes {slow.result():.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
