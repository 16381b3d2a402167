"""The one folder that holds everything stored."""

import errno
import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """`FACTORSCOPE_HOME`, or the platform's data folder. It may not exist yet."""
    given = os.environ.get("FACTORSCOPE_HOME") or platformdirs.user_data_dir("factorscope")
    # No shell expands what a service or Docker sets. diskcache expands both, and must agree.
    return Path(os.path.expandvars(os.path.expanduser(given)))  # noqa: PTH111


def private_folder(name: str) -> Path:
    """A folder under the home that only this user can enter. Raises OSError if none can be made."""
    if str(home()).startswith("~"):
        raise OSError(errno.ENOENT, "no such user has a home folder")
    home().mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = home() / name
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder
