"""The factors of `fit` as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from factorscope.core._base import Floats, InputError, whole_number
from factorscope.core._covariance import FLOOR
from factorscope.core._estimators import warn
from factorscope.core._panels import Returns
from factorscope.core._sklearn.extra import (
    BaseEstimator,
    TransformerMixin,
    check_array,
    check_is_fitted,
    training_panel,
    validate_data,
)
from factorscope.core._window import Window


class FactorModel(TransformerMixin, BaseEstimator):
    """Principal factors of the correlations, as many as a count finds.

    Returns are `mean_ + transform(X) @ components_ + residuals(X)`. On the training rows the
    factors have variance 1 and are those of `fit`.

    Args:
        n_components: A fixed number of factors, or None to count them.
        method: Any method of `count_factors`. The default is the p̂ of `fit`.
        max_factors: The largest count considered.

    Attributes:
        n_components_: The number of factors, which can be 0.
        components_: (p, N) loadings, in the returns' units.
        mean_, scale_, noise_variance_: Each series' mean, deviation and residual variance.
        explained_variance_ratio_: Each factor's share of the standardised variance.
    """

    def __init__(
        self, n_components: int | None = None, *, method: str = "sd", max_factors: int = 20
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.max_factors = max_factors

    def fit(self, X: Returns, y: object = None) -> Self:
        """Learn from (T, N) returns. `y` is ignored."""
        window = Window(training_panel(self, X))
        panel, components, doubts = window.panel, window.components, window.panel.doubts
        if self.n_components is None:
            p, _, doubts, _ = window.count(self.method, self.max_factors)
        else:
            p = whole_number("n_components", self.n_components, 0, components.rank)
        variances = components.eigenvalues[:p]
        self.n_components_ = int(p)
        self.mean_, self.scale_ = panel.values.mean(axis=0), components.scale
        self.components_ = (components.vectors[:, :p] * np.sqrt(variances)).T * self.scale_
        self.noise_variance_ = np.maximum(components.residual_variance(p), FLOOR) * self.scale_**2
        self.explained_variance_ratio_ = variances / components.n_series
        warn(doubts)
        return self

    def transform(self, X: Returns) -> Floats:
        """(T, p) factors. Each row's depend on that row and on what `fit` learned."""
        return self._factors(self._centred(X))

    def inverse_transform(self, X: ArrayLike) -> pd.DataFrame | Floats:
        """The returns that (T, p) factors account for. A DataFrame gives a DataFrame."""
        check_is_fitted(self)
        factors = check_array(X, ensure_min_features=0) if np.size(X) else np.asarray(X, float)
        if factors.shape[1:] != (self.n_components_,):
            raise InputError(
                f"The model has {self.n_components_} factors, but the shape of X is "
                f"{factors.shape}. Give what transform returns."
            )
        common = self.mean_ + factors @ self.components_
        if isinstance(X, pd.DataFrame):
            return pd.DataFrame(common, X.index, getattr(self, "feature_names_in_", None))
        return common

    def residuals(self, X: Returns) -> pd.DataFrame | Floats:
        """(T, N) returns less their mean and their factors. A DataFrame keeps its labels."""
        centred = self._centred(X)
        left = centred - self._factors(centred) @ self.components_
        return pd.DataFrame(left, X.index, X.columns) if isinstance(X, pd.DataFrame) else left

    def get_covariance(self) -> Floats:
        """(N, N): the factors' covariance, with independent residuals."""
        check_is_fitted(self)
        return self.components_.T @ self.components_ + np.diag(self.noise_variance_)

    def score(self, X: Returns, y: object = None) -> float:
        """The mean Gaussian log-likelihood of a row, by which a search can compare counts."""
        # By the Woodbury identity, so that nothing is N × N.
        centred, deviation = self._centred(X), np.sqrt(self.noise_variance_)
        rows, loadings = centred / deviation, self.components_ / deviation
        inner, along = np.eye(self.n_components_) + loadings @ loadings.T, loadings @ rows.T
        distance = np.square(rows).sum() - (along * np.linalg.solve(inner, along)).sum()
        volume = np.linalg.slogdet(inner)[1] + np.log(2 * np.pi * self.noise_variance_).sum()
        return float(-(distance / len(rows) + volume) / 2)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """F1, F2 and so on, as in `fit`."""
        check_is_fitted(self)
        if input_features is not None:
            if list(input_features) != list(getattr(self, "feature_names_in_", input_features)):
                raise InputError("input_features is not equal to feature_names_in_. Omit it.")
            if len(input_features) != self.n_features_in_:
                raise InputError(
                    "input_features should have length equal to the number of series, "
                    f"{self.n_features_in_}. Omit it."
                )
        return np.array([f"F{k + 1}" for k in range(self.n_components_)], dtype=object)

    def _centred(self, X: Returns) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, dtype=np.float64, reset=False) - self.mean_

    def _factors(self, centred: Floats) -> Floats:
        loadings = self.components_ / self.scale_
        return (centred / self.scale_) @ loadings.T / np.square(loadings).sum(axis=1)
