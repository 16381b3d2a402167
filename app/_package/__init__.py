"""How many factors drive a panel of returns, and what is left once they are removed."""

# This folder installs as `factorscope` itself. Names load on first use, so that the command
# starts at once and the library never imports the dashboard.
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from factorscope import core as core
    from factorscope.app._notebook import Dashboard as Dashboard
    from factorscope.app._notebook import plot_rolling as plot_rolling
    from factorscope.app._notebook import show as show
    from factorscope.core import *  # noqa: F403
    from factorscope.core._sklearn import CleanCovariance as CleanCovariance
    from factorscope.core._sklearn import FactorModel as FactorModel

    __version__: str
else:
    # These need Dash, plotly or scikit-learn, so `import *` leaves them out.
    _HEAVY = {
        "Dashboard": "app._notebook",
        "plot_rolling": "app._notebook",
        "show": "app._notebook",
        "CleanCovariance": "core._sklearn",
        "FactorModel": "core._sklearn",
    }

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in _HEAVY:
            return getattr(import_module(f"{__name__}.{_HEAVY[name]}"), name)
        if name == "__all__" or not name.startswith("_"):
            core = import_module(f"{__name__}.core")
            if name in ("core", "__all__", *core.__all__):
                return core if name == "core" else getattr(core, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), *_HEAVY, "core", "__version__"]
