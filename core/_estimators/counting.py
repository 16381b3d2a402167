"""One entry to every way of counting factors."""

from factorscope.core._base import one_of, whole_number
from factorscope.core._estimators.count import count_methods
from factorscope.core._estimators.edge import EdgeTest, run_edge_test
from factorscope.core._estimators.spectral_distance import bound_doubts, warn
from factorscope.core._panels import Returns, complete_panel
from factorscope.core._spectra import Components


def count_factors(returns: Returns, method: str = "ed", max_factors: int = 20) -> int:
    """Count the factors in (T, N) returns. Each series is standardised first.

    Args:
        method: "sd" (the spectral distance of `fit`), "robust", "holdout" (see `assess`), "edge"
            (see `edge_test`), "bic3", "ed", "er", "gr", "ic1", "ic2", "ic3" or "parallel".
        max_factors: The largest count considered.

    Warns:
        FitWarning: When there is a reason to doubt the count. "robust" warns when the noise is
            correlated across series.
    """
    name = one_of("method", method.lower() if isinstance(method, str) else method, count_methods())
    wanted = whole_number("max_factors", max_factors, 0)
    panel = complete_panel(returns)
    found = count_methods()[name].run(Components(panel.values), wanted)
    warn([*panel.doubts, *found.doubts])
    return found.p


def edge_test(returns: Returns, max_factors: int = 20) -> EdgeTest:
    """Remove components until the rest, filtered for AR(1) memory, stays under the noise edge.

    It finds weaker factors than the other counts do. It takes the noise to be Gaussian and
    uncorrelated across series, so on real returns it counts all that can be detected.
    """
    wanted = whole_number("max_factors", max_factors, 0)
    panel = complete_panel(returns)
    components = Components(panel.values)
    found = run_edge_test(components, wanted)
    cap = components.most_factors(wanted)
    warn([*panel.doubts, *bound_doubts(found.p, 0.0, cap, wanted)])
    return found
