import re
from pathlib import Path

import numpy as np


def test_the_manuals_lines_feed_both_portfolio_libraries():
    manual, found = (Path(__file__).parents[3] / "docs/risk.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), found)
    covariance = found["covariance"]
    assert list(found["weights"]) == list(found["residuals"]) == list(covariance)
    assert np.isfinite(found["search"].cv_results_["mean_test_score"]).all()
    for weights in (np.array(list(found["weights"].values())), found["optimiser"].weights_):
        # At a long-only minimum, no series adds less risk than the portfolio has.
        added = covariance.to_numpy() @ weights / (weights @ covariance @ weights)
        np.testing.assert_allclose([weights.sum(), added.min()], 1, atol=0.01)
