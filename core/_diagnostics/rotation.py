"""Turn factors within the space that they span, so that each loads on few series."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from typing import overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorscope.core._base import Floats, InputError
from factorscope.core._diagnostics.naming import moves_everything

# A component with this part of the first one's variance may be mixed with it by chance.
_RIVAL = 0.7


@overload
def varimax(loadings: pd.DataFrame, *, normalize: bool = ...) -> pd.DataFrame: ...
@overload
def varimax(loadings: ArrayLike, *, normalize: bool = ...) -> Floats: ...  # type: ignore[overload-cannot-match]
def varimax(
    loadings: pd.DataFrame | ArrayLike, *, normalize: bool = False
) -> pd.DataFrame | Floats:
    """Kaiser's varimax rotation, which leaves `loadings @ loadings.T` as it is.

    Args:
        loadings: (N, p), such as `fit(returns).loadings`.
        normalize: Apply Kaiser's normalisation: choose the rotation on rows scaled to length 1,
            so that every series has an equal say. Without it, long rows count for more.

    Returns:
        The rotated loadings, with the labels given. The factors come largest first, signed so
        that their main series are long.

    Example:
        >>> import factorscope as fs
        >>> fs.varimax([[3, 4], [6, 8], [-4, 3]], normalize=True).round(2) + 0
        array([[ 5.,  0.],
               [10.,  0.],
               [ 0.,  5.]])
    """
    try:
        values = np.asarray(loadings, dtype=float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 2 or not np.isfinite(values).all():
        raise InputError(
            "The loadings are not a table of finite numbers. Give a row for each series and a "
            "column for each factor, such as fit(returns).loadings."
        )
    turned = values @ varimax_turn(values, normalize=normalize)
    if isinstance(loadings, pd.DataFrame):
        return pd.DataFrame(turned, loadings.index, loadings.columns)
    return turned


def varimax_turn(loadings: Floats, *, normalize: bool = False, tolerance: float = 1e-9) -> Floats:
    """The (p, p) orthogonal matrix that `varimax` multiplies by."""
    turn = np.eye(loadings.shape[1])
    if not loadings.any():
        return turn
    loadings = loadings / np.abs(loadings).max()
    lengths = np.linalg.norm(loadings, axis=1)
    # A row of zeros has no direction to normalise.
    rows = loadings[lengths > 0] / lengths[lengths > 0, None] if normalize else loadings
    for step in range(2000):
        now = rows @ turn
        squares = np.square(now)
        left, _, right = np.linalg.svd(rows.T @ (now * (squares - squares.mean(axis=0))))
        # Full steps can swing between two equally good turns for ever, and these cannot.
        left, _, right = np.linalg.svd(left @ right + 0.25 * turn)
        turn, previous = left @ right, turn
        if np.abs(turn - previous).max() < tolerance:
            if step:
                break
            # A symmetric start is level whether it is the best turn or the worst, so nudge it.
            turn = np.linalg.qr(turn + 0.01 * np.tri(len(turn), k=-1))[0]
    now = loadings @ turn
    signs = np.where((now**3).sum(axis=0) < 0, -1, 1)
    return (turn * signs)[:, np.argsort(-np.square(now).sum(axis=0), kind="stable")]


def market_turn(loadings: Floats) -> Floats | None:
    """The (p, p) turn that puts the market first among principal components, if they hold one.

    Unrelated classes of series, such as shares and bonds, mix in the components. The sum of two
    can pass for a market, and a market can hide behind a short side. So the first is turned with
    its rivals in size, and then with one more.
    """
    sizes, turn = np.square(loadings).sum(axis=0), np.eye(loadings.shape[1])
    rivals = int((sizes >= _RIVAL * sizes[0]).sum())
    for count in range(rivals, min(rivals + 1, len(sizes)) + 1):
        turn[:count, :count] = varimax_turn(loadings[:, :count], tolerance=1e-6)
        for k in range(count):
            if moves_everything(loadings @ turn[:, k]):
                return np.roll(turn, -k, axis=1)
    return None
