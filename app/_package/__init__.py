"""How many factors drive a panel of returns, and what is left once they are removed."""

# This folder installs as `factorscope` itself. Names load on first use, so that the command
# starts at once and the library never imports the dashboard.
from importlib import import_module as _import
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from factorscope.core import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import("importlib.metadata").version("factorscope")
        if name == "__all__" or (not name.startswith("_") and name not in ("app", "assets")):
            core = _import("factorscope.core")
            if name == "core":
                return core
            if name == "__all__" or name in core.__all__:
                return getattr(core, name)
        raise AttributeError(f"module 'factorscope' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
