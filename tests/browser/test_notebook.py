"""The example notebook in a real kernel, and its inline dashboard in a browser."""

import http.server
import re
import threading
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

EXAMPLE = Path(__file__).parents[2] / "docs/example.ipynb"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """Runs the example, and then gives the output of more code."""
    notebook, folder = nbformat.read(EXAMPLE, 4), tmp_path_factory.mktemp("notebook")
    # After `iopub_timeout`, 4 seconds by default, a cell's output would be given up.
    client = NotebookClient(
        notebook, timeout=300, iopub_timeout=300, resources={"metadata": {"path": folder}}
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FACTORSCOPE_HOME", str(folder))
        patch.setenv("IPYTHONDIR", str(folder))
        client.reset_execution_trackers()
        with client.setup_kernel():
            for number, cell in enumerate(notebook.cells):
                client.execute_cell(cell, number)

            def run(code):
                notebook.cells.append(nbformat.v4.new_code_cell(code))
                return client.execute_cell(notebook.cells[-1], len(notebook.cells) - 1).outputs

            yield SimpleNamespace(
                outputs=[o for c in notebook.cells for o in c.get("outputs", ())], run=run
            )


def test_the_example_ships_empty_and_runs_without_a_warning(kernel):
    assert not any(cell.get("outputs") for cell in nbformat.read(EXAMPLE, 4).cells)
    assert [output.text for output in kernel.outputs if output.output_type == "stream"] == []
    assert sum("application/vnd.plotly.v1+json" in output.data for output in kernel.outputs) == 3


def test_under_a_hub_the_frame_goes_through_its_proxy(kernel):
    frame, *printed = kernel.run(
        "import os, urllib.request\n"
        "os.environ['JUPYTERHUB_SERVICE_PREFIX'] = '/user/a/'\n"
        "with fs.show(returns) as behind:\n"
        "    print(urllib.request.urlopen(behind.url + 'healthz').read())\n"
        "del os.environ['JUPYTERHUB_SERVICE_PREFIX']"
    )
    assert re.search(r'src="/user/a/proxy/absolute/\d+/\w+/"', frame.data["text/html"])
    assert "ok" in "".join(part.text for part in printed)


def test_the_inline_dashboard_draws_inside_another_page(kernel, browser):
    class Jupyter(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(kernel.outputs[-1].data["text/html"].encode())

    with (
        http.server.ThreadingHTTPServer(("127.0.0.1", 0), Jupyter) as server,
        browser.new_page() as page,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{server.server_port}/", wait_until="commit")
        inside = page.frame_locator("iframe")
        expect(inside.locator("#dataset")).to_contain_text("Realistic simulated market")
        expect(inside.locator("#spectrum .main-svg").first).to_be_visible()
        server.shutdown()
    assert kernel.run("dashboard.stop(); 1 + 1")[0].data["text/plain"] == "2"
