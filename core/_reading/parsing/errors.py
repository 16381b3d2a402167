"""What is raised for a file that has nothing in it, or that its parser cannot read."""

from collections.abc import Iterator
from contextlib import contextmanager

from factorscope.core._base import InputError
from factorscope.core._reading.terms import excerpt


class EmptyFile(InputError):
    """The file has no rows. In a set of files it can be skipped."""


@contextmanager
def damage_refused(name: str, what: str, how: str = "cut off or damaged") -> Iterator[None]:
    """Around another library's parser, which may fail on a damaged file in any way at all."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in Rust code arrives as a BaseException that cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, ImportError):
            raise
        cause = excerpt(str(error), 120) or type(error).__name__
        raise InputError(
            f"{name}: the {what} is {how} ({cause}). Download or save it again, or as CSV."
        ) from error
