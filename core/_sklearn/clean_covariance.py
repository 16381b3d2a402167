"""`clean_covariance` as a scikit-learn covariance estimator."""

from typing import Any, Self

import numpy as np

from factorscope.core._base import Floats, InputError
from factorscope.core._covariance import cleaned
from factorscope.core._estimators import warn
from factorscope.core._panels import Returns
from factorscope.core._sklearn.extra import EmpiricalCovariance, check_is_fitted, training_panel


class CleanCovariance(EmpiricalCovariance):
    """The covariance of `clean_covariance`, with `score`, `mahalanobis` and `error_norm`.

    Args:
        method: "blend", "factor", "clip" or "nonlinear", as for `clean_covariance`.
        max_factors: The largest p̂ that "factor" considers.
        store_precision: Whether to keep the inverse too.
        gaps: "use" to learn from rows with missing values. A series with too few is refused.

    Attributes:
        covariance_, precision_: (N, N), in the order of `feature_names_in_`.
        location_: Each series' mean.

    Example:
        >>> import factorscope as fs
        >>> model = fs.CleanCovariance().fit(fs.simulate_panel(60, 120, p=3, seed=1))
        >>> model.covariance_.shape, model.precision_.shape
        ((60, 60), (60, 60))
    """

    def __init__(
        self,
        method: str = "blend",
        *,
        max_factors: int = 20,
        store_precision: bool = True,
        gaps: str = "refuse",
    ) -> None:
        self.method = method
        self.max_factors = max_factors
        self.store_precision = store_precision
        self.gaps = gaps

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.gaps == "use"
        return tags

    def fit(self, X: Returns, y: object = None) -> Self:
        """Learn the covariance.

        Args:
            X: (T, N) returns, oldest row first.
            y: Ignored.

        Returns:
            The estimator itself.
        """
        panel = training_panel(self, X, self.gaps)
        if len(panel.columns) < self.n_features_in_:
            raise InputError(f"{panel.doubts[0]} A matrix needs every column: drop these first.")
        self.covariance_, doubts = cleaned(panel, self.method, self.max_factors)
        self.location_ = np.nanmean(panel.values, axis=0)
        self.precision_ = _inverse(self.covariance_) if self.store_precision else None
        warn(doubts)
        return self

    def get_precision(self) -> Floats:
        """(N, N): the inverse of `covariance_`."""
        check_is_fitted(self)
        return _inverse(self.covariance_) if self.precision_ is None else self.precision_


def _inverse(covariance: Floats) -> Floats:
    # scikit-learn's pseudo-inverse would drop a series that is far smaller than the rest.
    sizes = np.outer(*[np.sqrt(np.diag(covariance))] * 2)
    inverse = np.linalg.inv(covariance / sizes) / sizes
    return (inverse + inverse.T) / 2
