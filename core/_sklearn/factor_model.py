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
from factorscope.core._spectra import outer_sums
from factorscope.core._window import Window


class FactorModel(TransformerMixin, BaseEstimator):
    """Principal factors of the correlations, as many as a count finds.

    Returns are `mean_ + transform(X) @ components_ + residuals(X)`. On the training rows the
    factors have variance 1 and are those of `fit`.

    Args:
        n_components: A fixed number of factors, or None to count them.
        method: Any method of `count_factors`. The default is the p̂ of `fit`.
        max_factors: The largest count considered.
        gaps: "use" to learn from, and transform, rows with missing values. A series with too few
            is named in a warning, and gets no loadings.

    Attributes:
        n_components_: The number of factors, which can be 0.
        components_: (p, N) loadings, in the returns' units.
        mean_, scale_, noise_variance_: Each series' mean, deviation and residual variance.
        explained_variance_ratio_: Each factor's share of the standardised variance.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(60, 120, p=3, seed=1)
        >>> model = fs.FactorModel().fit(returns.iloc[:100])
        >>> model.n_components_, model.transform(returns.iloc[100:]).shape
        (3, (20, 3))
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        method: str = "sd",
        max_factors: int = 20,
        gaps: str = "refuse",
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.max_factors = max_factors
        self.gaps = gaps

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.gaps == "use"
        return tags

    def fit(self, X: Returns, y: object = None) -> Self:
        """Count the factors and learn their loadings.

        Args:
            X: (T, N) returns.
            y: Ignored.

        Returns:
            The estimator itself.
        """
        window = Window(training_panel(self, X, self.gaps))
        panel, components, doubts = window.panel, window.components, window.panel.doubts
        if self.n_components is None:
            p, _, doubts, _ = window.count(self.method, self.max_factors)
        else:
            p = whole_number("n_components", self.n_components, 0, components.rank)
        variances = components.eigenvalues[:p]
        self.n_components_ = int(p)
        self.mean_, self.scale_ = window.filled.mean(axis=0), components.scale
        self.components_ = (components.vectors[:, :p] * np.sqrt(variances)).T * self.scale_
        self.noise_variance_ = np.maximum(components.residual_variance(p), FLOOR) * self.scale_**2
        self.explained_variance_ratio_ = variances / components.n_series
        if components.n_series < self.n_features_in_:
            names = getattr(X, "columns", pd.RangeIndex(self.n_features_in_))
            self._make_room(pd.Index(names).isin(panel.columns))
        warn(doubts)
        return self

    def transform(self, X: Returns) -> Floats:
        """Each row's factors, which depend on that row and on what `fit` learned.

        Args:
            X: (T, N) returns of the series that `fit` saw.

        Returns:
            (T, p) factors.
        """
        return self._factors(self._centred(X))

    def inverse_transform(self, X: ArrayLike) -> pd.DataFrame | Floats:
        """The returns that factors account for.

        Args:
            X: (T, p) factors.

        Returns:
            (T, N). A DataFrame gives a DataFrame.
        """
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
        """The returns less their mean and their factors.

        Args:
            X: (T, N) returns of the series that `fit` saw.

        Returns:
            (T, N). A DataFrame keeps its labels.
        """
        centred = self._centred(X)
        left = centred - self._factors(centred) @ self.components_
        return pd.DataFrame(left, X.index, X.columns) if isinstance(X, pd.DataFrame) else left

    def get_covariance(self) -> Floats:
        """(N, N): the factors' covariance, with independent residuals."""
        check_is_fitted(self)
        return self.components_.T @ self.components_ + np.diag(self.noise_variance_)

    def score(self, X: Returns, y: object = None) -> float:
        """How well the model describes these rows, by which a search can compare counts.

        Args:
            X: (T, N) returns of the series that `fit` saw.
            y: Ignored.

        Returns:
            The mean Gaussian log-likelihood of a row.
        """
        return float(self._given_the_rest(self._centred(X))[1].mean())

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The factors' names.

        Args:
            input_features: If given, the names of the series that `fit` saw.

        Returns:
            F1, F2 and so on, as in `fit`.
        """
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
        return (
            validate_data(
                self,
                X,
                dtype=np.float64,
                reset=False,
                ensure_all_finite="allow-nan" if self.gaps == "use" else True,
            )
            - self.mean_
        )

    def _make_room(self, kept: NDArray[np.bool_]) -> None:
        """Give each series that was left out no loadings, and the others' usual mean and risk."""
        usual = np.median(self.scale_)
        fills = {"mean_": np.median(self.mean_), "scale_": usual, "noise_variance_": usual**2}
        for name, fill in (fills | {"components_": 0.0}).items():
            learned = getattr(self, name)
            wide = np.full((*learned.shape[:-1], kept.size), fill)
            wide[..., kept] = learned
            setattr(self, name, wide)

    def _given_the_rest(self, centred: Floats) -> tuple[Floats, Floats]:
        """Each row's expected factors from the values that it has, and their log-likelihood."""
        # By the Woodbury identity, so that nothing is N × N.
        present, deviation = np.isfinite(centred), np.sqrt(self.noise_variance_)
        rows, loadings = np.where(present, centred, 0) / deviation, self.components_ / deviation
        along = rows @ loadings.T
        factors, cost = np.empty_like(along), np.square(rows).sum(axis=1)
        cost += present @ np.log(2 * np.pi * self.noise_variance_)
        inners = outer_sums(present.astype(float), loadings.T)
        for block, inner in [(slice(None), loadings @ loadings.T)] if present.all() else inners:
            inner += np.eye(self.n_components_)
            factors[block] = (np.linalg.inv(inner) @ along[block, :, None])[..., 0]
            cost[block] += np.linalg.slogdet(inner)[1]
        return factors, ((along * factors).sum(axis=1) - cost) / 2

    def _factors(self, centred: Floats) -> Floats:
        if (holes := np.isnan(centred)).any():
            centred = np.where(holes, self._given_the_rest(centred)[0] @ self.components_, centred)
        loadings = self.components_ / self.scale_
        return (centred / self.scale_) @ loadings.T / np.square(loadings).sum(axis=1)
