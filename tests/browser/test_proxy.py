"""The command and the configuration in docs/serving.md, through a real nginx."""

import os
import re
import shlex
import shutil
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/serving.md").read_text(encoding="utf-8")
COMMAND, CONFIGURATION = re.search(r"```sh\n(.*?)```\s+```nginx\n(.*?)```", MANUAL, re.S).groups()
HOST, PREFIX = "factors.example.edu", "/class/a/"
LOGIN = {"http_credentials": {"username": "ann", "password": "pass"}, "ignore_https_errors": True}


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def configure(folder, port, upstream):
    """Only the ports and the folder of the certificate and passwords differ from the manual's."""
    certificate = f"-keyout factors.key -out factors.crt -subj /CN={HOST}"
    make = f"openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 {certificate}"
    subprocess.run(make.split(), cwd=folder, check=True, capture_output=True)
    (folder / "factors.htpasswd").write_text("ann:{PLAIN}pass\n")
    site = CONFIGURATION.replace("listen 443", f"listen 127.0.0.1:{port}")
    site = re.sub(r"/etc/(ssl|nginx)/", f"{folder}/", site.replace(":8050", f":{upstream}"))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spools = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f"http {{ access_log off; {spools} {site} }}"
    )


@pytest.fixture(scope="module")
def proxy(browser, server_class, prices_file, tmp_path_factory, until):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (nginx and shutil.which("openssl")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs nginx and openssl")
    folder = tmp_path_factory.mktemp("proxy")
    ours = {"prices.csv": prices_file, "8050": 0}
    server = server_class(folder, *(ours.get(word, word) for word in shlex.split(COMMAND)[2:]))
    try:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        configure(folder, port, re.search(r":(\d+)", server.url)[1])
        with subprocess.Popen([nginx, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
            try:
                until(lambda: process.poll() is not None or answers(port))
                assert process.poll() is None
                yield SimpleNamespace(url=f"https://{HOST}:{port}{PREFIX}".rstrip("/"))
            finally:
                process.terminate()
    finally:
        server.stop()
    assert "Traceback" not in server.log.read_text()


def test_every_page_link_and_upload_stays_under_the_prefix(visit, proxy, prices_file):
    # `visit` fails the test on any request outside of the prefix, and on any that is refused.
    tab = visit("/", proxy, **LOGIN)
    assert tab.figure("spectrum")["data"]
    assert tab.evaluate("fetch('healthz').then(answer => answer.text())") == "ok\n"
    assert [cookie["path"] for cookie in tab.context.cookies()] == [PREFIX]
    names = tab.locator("header nav a").all_inner_texts()
    assert {"Rolling", "Factors", "Lab", "Learn", "Data"} <= set(names)
    for name in sorted(names, key="Data".__eq__):
        tab.go(name)
        links = tab.locator("a[href^='/']").evaluate_all("all => all.map(a => a.pathname)")
        assert all(link.startswith(PREFIX) for link in links), name

    with tab.expect_response(f"{proxy.url}/_api/upload") as sent:
        tab.set_input_files("#drop-upload input", prices_file)
    assert sent.value.json()["token"]
