"""A forecast and its factors, which answer for any weights."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, InputError, cached_property, listed, whole_number
from factorscope.core._covariance import forecast_of, noise_edge, time_order, unit_diagonal
from factorscope.core._diagnostics import EVERYTHING
from factorscope.core._estimators import warn
from factorscope.core._panels import MIN_ROWS, Panel, Returns, Sectors, as_panel, as_sectors
from factorscope.core._portfolio.record import ForecastRun, Record
from factorscope.core._portfolio.result import SPECIFIC, PortfolioRisk
from factorscope.core._portfolio.weights import Weights, aligned_weights, still_series, without_cash
from factorscope.core._runs import Row, rows_a_year, run_to_end, usual_rows
from factorscope.core._window import Window


class RiskModel:
    """All of `portfolio_risk` that does not depend on the weights.

    Args:
        window: The rows and series of the forecast, oldest first.
        past: The same series on those rows and any earlier ones, gaps allowed.
        gaps: With "use", a series stays in an earlier forecast whose rows it does not fill.
    """

    def __init__(
        self,
        window: Window,
        past: pd.DataFrame,
        horizon: int | None = None,
        sectors: pd.DataFrame | None = None,
        p: int | None = None,
        gaps: str = "drop",
    ) -> None:
        panel = window.panel
        self.columns, self._yearly = panel.columns, rows_a_year(panel.dates)
        horizon = usual_rows(self._yearly)[1] if horizon is None else horizon
        self.covariance = forecast_of(panel, horizon)
        self._names, portfolios = _factors(window, sectors, p)
        self._portfolios = _uncorrelated(
            portfolios, self.covariance, self._names[:1] == [EVERYTHING]
        )
        self._last, self._doubts = panel.index[-1:], (*window.notes, *panel.doubts)
        earlier = Panel(past.loc[:, self.columns].to_numpy(float), past.index, self.columns)
        self.history = ForecastRun(earlier, len(panel.values), horizon, gaps)

    def risk(self, weights: Weights, done: Mapping[int, Row] | None = None) -> PortfolioRisk:
        """`done` is what a caller has computed of `history`, which otherwise waits for its use."""
        w, doubts = aligned_weights(weights, self.columns)
        along = self.covariance @ w
        variance = float(w @ along)
        exposures = along @ self._portfolios
        shares = exposures**2 / variance
        contributions = pd.Series(w * along / variance, self.columns, name="share")[w != 0]
        return PortfolioRisk(
            volatility=variance**0.5,
            horizon=self.history.horizon,
            rows_a_year=self._yearly,
            weights=pd.Series(w, self.columns, name="weight"),
            shares=pd.Series(
                [*shares, max(1 - shares.sum(), 0.0)], [*self._names, SPECIFIC], name="share"
            ),
            exposures=pd.Series(exposures, self._names, float, "exposure"),
            contributions=contributions.sort_values(ascending=False, kind="stable"),
            warnings=(*doubts, *self._doubts),
            _last=self._last,
            _find_record=partial(self._record, w, done),
        )

    def _record(self, weights: Floats, done: Mapping[int, Row] | None) -> Record:
        alone = np.abs(weights) * np.sqrt(np.diag(self.covariance))
        return self.history.record(self._done if done is None else done, weights, alone)

    @cached_property
    def _done(self) -> dict[int, Row]:
        return run_to_end(self.history)[0]


def portfolio_risk(
    returns: Returns,
    weights: Weights,
    *,
    horizon: int | None = None,
    window: int | None = None,
    sectors: Sectors = None,
    p: int | None = None,
    gaps: str = "refuse",
) -> PortfolioRisk:
    """Forecast a portfolio's risk, split it by factor and by series, and check earlier forecasts.

    The last call's model is kept, so other weights on the same returns answer at once.

    Args:
        returns: (T, N). Oldest row first, unless the rows have dates.
        weights: Fractions by name, in any order and letter case, or one for each column. Series
            that are not named weigh 0. Nothing is rescaled. A holding called "Cash" needs no
            column: it counts as riskless, like a series that does not move.
        horizon: The rows to forecast. By default a month, or 21 rows without dates.
        window: Forecast from this many last rows, by default all. Earlier rows may have gaps,
            and serve the record only.
        sectors: To name the factors: the table of `read_sectors`, or each series' sector by name.
        p: The number of factors. By default p̂.
        gaps: "refuse", or "use" to estimate through missing values.

    Returns:
        The result, whose `volatility` is that of `forecast_covariance` on the same rows.

    Raises:
        InputError: For an unknown name, a weight that is no number, or returns that cannot be used.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulated_market().returns.iloc[-252:, :30]
        >>> risk = fs.portfolio_risk(returns, dict.fromkeys(returns.columns[:4], 0.25))
        >>> round(float(risk.shares.sum()), 6)
        1.0
    """
    panel, sectors = as_panel(returns), as_sectors(sectors)
    if len(repeated := panel.columns[panel.columns.duplicated()].unique()):
        raise InputError(f"Several series are named {listed(repeated)}. Give each its own name.")
    past = pd.DataFrame(panel.values, panel.index, panel.columns).iloc[time_order(panel)]
    rows = len(past) if window is None else whole_number("window", window, MIN_ROWS)
    # By name from here on, since places shift when a series is left out.
    aligned, doubts = aligned_weights(weights, panel.columns)
    still = still_series(past.iloc[-rows:])
    held, notes = without_cash(pd.Series(aligned, panel.columns), still)
    past = past.drop(columns=still)
    key = _digest(past, sectors, horizon, rows, p, gaps)
    if (model := _kept.get(key)) is None:
        model = RiskModel(Window(past.iloc[-rows:], gaps=gaps), past, horizon, sectors, p, gaps)
        _kept.clear()
        _kept[key] = model
    result = model.risk(held)
    # `read_weights` has left out the names that it did not know.
    unread = getattr(weights, "attrs", {}).get("warnings", ())
    warnings = dict.fromkeys([*unread, *doubts, *notes, *result.warnings])
    result = replace(result, warnings=tuple(warnings))
    warn(result.warnings)
    return result


_kept: dict[bytes, RiskModel] = {}


def _digest(past: pd.DataFrame, sectors: pd.DataFrame | None, *settings: object) -> bytes:
    labels = past.index.tolist(), past.columns.tolist(), sectors is None or sectors.to_csv()
    return hashlib.sha256(past.to_numpy().tobytes() + repr((labels, settings)).encode()).digest()


def _factors(
    window: Window, sectors: pd.DataFrame | None, p: int | None
) -> tuple[list[str], Floats]:
    """The names of the factors that `eigenvectors` gives, and (N, p) portfolios that earn them."""
    components = window.components
    if p is None:
        # A fit needs a bulk of noise, which a handful of series lack even if they move as one.
        together = components.eigenvalues[0] > noise_edge(components.n_obs, components.n_series)
        p = max(window.fit(None).p if components.rank > 2 else 0, int(together))
    if not whole_number("p", p, 0):
        return [], np.zeros((components.n_series, 0))
    vectors = window.eigenvectors(p, sectors, rotate=p > 1)
    loadings = np.array([vector.loadings[window.panel.columns] for vector in vectors]).T
    portfolios = np.linalg.pinv(loadings).T / components.scale[:, None]
    return [vector.name for vector in vectors], portfolios


def _uncorrelated(portfolios: Floats, covariance: Floats, market: bool) -> Floats:
    """The nearest portfolios of variance 1 that the forecast does not correlate.

    So no share is negative. A `market` in first place stays as it is, and the others hedge it.
    """
    if market:
        first = _uncorrelated(portfolios[:, :1], covariance, False)
        others = portfolios[:, 1:] - first @ (first.T @ covariance @ portfolios[:, 1:])
        return np.c_[first, _uncorrelated(others, covariance, False)]
    between = portfolios.T @ covariance @ portfolios
    sizes, axes = np.linalg.eigh(unit_diagonal(between))
    return portfolios / np.sqrt(np.diag(between)) @ (axes / np.sqrt(sizes)) @ axes.T
