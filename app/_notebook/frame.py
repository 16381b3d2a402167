"""How a notebook's browser reaches the dashboard, and the frame that shows it."""

import os
import sys
from html import escape
from importlib import import_module
from urllib.parse import urlsplit

# These hosts run the kernel on another machine, and forward none of its ports by themselves.
_WITHOUT_PROXY = {
    "KAGGLE_KERNEL_RUN_TYPE": "Kaggle",
    "DATABRICKS_RUNTIME_VERSION": "Databricks",
    "DEEPNOTE_PROJECT_ID": "Deepnote",
}
_INSTEAD = (
    "Plots such as fs.fit(returns).plot() work in any notebook, and "
    "factorscope fit FILE --report report.html makes a page to download."
)


def closed_host() -> str:
    """The name of this notebook's host, if it is known to reach no frame."""
    return next((name for key, name in _WITHOUT_PROXY.items() if key in os.environ), "")


def notebook_proxy() -> str:
    """What stands between the browser and the kernel: "colab", "hub" or nothing."""
    # Kaggle's image is built on Colab's, and has its module without its proxy.
    if "google.colab" in sys.modules and not closed_host():
        return "colab"
    return "hub" if os.environ.get("JUPYTERHUB_SERVICE_PREFIX") else ""


def display_frame(url: str, proxy: str, height: int) -> None:
    """Show the dashboard under the cell, with what to do if the frame stays empty."""
    from IPython.display import HTML, IFrame, display

    address, frame = urlsplit(url), ""
    if proxy == "colab":
        output = import_module("google.colab.output")
        output.serve_kernel_port_as_iframe(
            address.port, path=address.path, width="100%", height=height
        )
        advice = "If the frame stays empty, allow third-party cookies for Colab, or use Chrome."
    elif not proxy and closed_host():
        advice = (
            f"{closed_host()} does not let a browser reach the dashboard. For that, install "
            "factorscope on your own machine or on Colab."
        )
    else:
        source = address.path if proxy else url
        frame = IFrame(source, "100%", height, extras=['title="factorscope"'])._repr_html_()
        advice = (
            "If the frame stays empty, ask the hub's keeper to install jupyter-server-proxy."
            if proxy
            else "If the frame stays empty, this notebook runs on another machine. Forward its "
            f"port, as with ssh -L {address.port}:127.0.0.1:{address.port} HOST."
        )
    display(HTML(f"{frame}<p><small>{escape(advice)} {_INSTEAD}</small></p>"))
