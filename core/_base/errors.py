"""What the library raises and warns with."""


class InputError(ValueError):
    """Bad data or a bad setting. The message names the cause and the remedy."""


class StorageError(OSError):
    """The disk refused a read or a write. The message names the cause and the remedy."""


class FitWarning(UserWarning):
    """The fit ran, but there is a reason to doubt it."""
