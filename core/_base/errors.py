"""What the library raises and warns with."""


class InputError(ValueError):
    """Bad data or a bad setting. The message names the cause and the remedy.

    Example:
        >>> import factorscope as fs
        >>> try:
        ...     fs.simulate_panel(n_series=-1)
        ... except fs.InputError as error:
        ...     print(isinstance(error, ValueError), "n_series" in str(error))
        True True
    """


class StorageError(OSError):
    """The disk refused a read or a write. The message names the cause and the remedy."""


class FitWarning(UserWarning):
    """The fit ran, but there is a reason to doubt it. The result's `warnings` keep each one.

    Example:
        >>> import factorscope as fs
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore", category=fs.FitWarning):
        ...     small = fs.fit(fs.simulate_panel(10, 120, p=1))
        >>> len(small.warnings) > 0
        True
    """
