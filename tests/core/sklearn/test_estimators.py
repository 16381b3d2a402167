import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from factorscope.core import InputError, clean_covariance, count_factors, fit, simulate_panel
from factorscope.core._estimators import count_methods
from factorscope.core._sklearn import CleanCovariance, FactorModel

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.fixture(scope="module")
def returns():
    frame = simulate_panel(50, 240, p=3, seed=3) / 100 + 0.001
    return frame.set_axis(pd.bdate_range("2020-01-01", periods=240))


@pytest.mark.parametrize("estimator", [FactorModel(), FactorModel(1), CleanCovariance()], ids=repr)
def test_every_check_of_scikit_learn_passes(estimator):
    # One check shuffles rows with NumPy's global generator.
    np.random.seed(0)  # noqa: NPY002
    results = estimator_checks.check_estimator(estimator, on_fail=None, on_skip=None)
    assert len(results) > 35
    assert {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"} == {}
    estimator_checks.check_dataframe_column_names_consistency("estimator", estimator)


@pytest.mark.parametrize(
    "check",
    [
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform_pandas",
    ],
)
@pytest.mark.filterwarnings("ignore:X .* feature names")
def test_the_checks_on_names_pass(check):
    getattr(estimator_checks, check)("FactorModel", FactorModel())


def test_the_default_is_fit_with_its_names(returns):
    model, result = FactorModel().set_output(transform="pandas").fit(returns), fit(returns)
    assert model.n_components_ == result.p == 3
    factors = model.transform(returns)
    pd.testing.assert_frame_equal(factors, result.factors, check_column_type=False)
    pd.testing.assert_frame_equal(model.residuals(returns), result.residuals)
    np.testing.assert_allclose(model.components_.T, result.loadings)
    whole = model.inverse_transform(factors) + model.residuals(returns)
    pd.testing.assert_frame_equal(whole, returns)


@pytest.mark.parametrize("method", count_methods())
def test_any_count_can_choose(returns, method):
    model = FactorModel(method=method, max_factors=6).fit(returns)
    assert model.components_.shape == (count_factors(returns, method, 6), 50)


def test_new_days_use_only_what_was_learned(returns):
    model, later = FactorModel().fit(returns[:160]), returns[160:]
    changed = pd.concat([later[:1], 9 * later[1:] + 1])
    np.testing.assert_allclose(model.transform(changed)[:1], model.transform(later[:1]))
    assert model.residuals(later).var().sum() < 0.5 * later.var().sum()
    law = multivariate_normal(model.mean_, model.get_covariance())
    assert model.score(later) == pytest.approx(law.logpdf(later).mean())
    with pytest.raises(ValueError, match="same order"):
        model.transform(later.iloc[:, ::-1])
    with pytest.raises(InputError, match="has 3 factors"):
        model.inverse_transform(later)


def test_noise_has_no_factor():
    noise = pd.DataFrame(np.random.default_rng(0).standard_normal((150, 50))).add_prefix("S")
    model = FactorModel().set_output(transform="pandas").fit(noise)
    assert model.transform(noise).shape == (150, 0)
    whole = model.inverse_transform(model.transform(noise)) + model.residuals(noise)
    pd.testing.assert_frame_equal(whole, noise)
    assert np.isfinite(model.score(noise))


def test_pipelines_and_searches_find_the_three_factors(returns):
    folds, target = TimeSeriesSplit(2), fit(returns).factors["F3"]
    pipeline = make_pipeline(FactorModel(), LinearRegression())
    search = GridSearchCV(pipeline, {"factormodel__method": ["sd", "ed"]}, cv=folds)
    assert search.fit(returns, target).best_score_ > 0.95
    search = GridSearchCV(FactorModel(), {"n_components": [0, 1, 3, 12]}, cv=folds)
    assert search.fit(returns).best_params_ == {"n_components": 3}
    pipeline = make_pipeline(StandardScaler(), CleanCovariance())
    search = GridSearchCV(pipeline, {"cleancovariance__method": ["blend", "clip"]}, cv=folds)
    assert np.isfinite(search.fit(returns).cv_results_["mean_test_score"]).all()


def test_the_covariance_is_that_of_the_function_in_any_units(returns):
    scaled = returns * np.logspace(-6, 6, 50)
    estimator, sizes = CleanCovariance().fit(scaled), scaled.std().to_numpy()
    np.testing.assert_allclose(estimator.covariance_, clean_covariance(scaled))
    np.testing.assert_allclose(estimator.location_, scaled.mean())
    product = (estimator.precision_ @ estimator.covariance_) * np.outer(sizes, 1 / sizes)
    np.testing.assert_allclose(product, np.eye(50), atol=1e-9)
    assert list(estimator.feature_names_in_) == list(returns.columns)
    lean = CleanCovariance(store_precision=False).fit(scaled)
    np.testing.assert_allclose(lean.get_precision(), estimator.precision_)
    with pytest.raises(InputError, match=r"missing.*X2"):
        estimator.fit(returns.assign(X2=np.nan))


def test_without_scikit_learn_the_message_names_the_extra():
    script = (
        "import sys; sys.modules['sklearn'] = None\n"
        "from factorscope.core import clean_covariance\n"
        "import factorscope.core._sklearn"
    )
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "factorscope[sklearn]" in error.splitlines()[-1]
