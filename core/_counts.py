"""One entry to every way of counting factors."""

from factorscope.core._checks import one_of, whole_number
from factorscope.core._components import Components
from factorscope.core._criteria import CRITERIA, criteria, criteria_cap
from factorscope.core._edge import EdgeTest, run_edge_test
from factorscope.core._fit import bound_doubts, fit_panel, warn
from factorscope.core._panel import Returns, complete_panel, prices_warning

METHODS = ("sd", "edge", *CRITERIA)


def count_factors(returns: Returns, method: str = "ed", max_factors: int = 20) -> int:
    """Count the factors in (T, N) returns. Each series is standardised first.

    Args:
        method: "sd" (the spectral distance of `fit`), "edge" (see `edge_test`), "bic3", "ed",
            "er", "gr", "ic1", "ic2" or "ic3".
        max_factors: The largest count considered.
    """
    method = one_of("method", method.lower() if isinstance(method, str) else method, METHODS)
    wanted = whole_number("max_factors", max_factors, 0)
    panel = complete_panel(returns)
    components = Components(panel.values)
    if method == "sd":
        result = fit_panel(panel, components, wanted)
        warn(result.warnings)
        return result.p
    doubts = prices_warning(panel.values)
    if method == "edge":
        count, cap = run_edge_test(components, wanted).p, components.most_factors(wanted)
    else:
        count, cap = criteria(components, wanted)[method], criteria_cap(components, wanted)
    if count == cap < wanted:
        doubts.append(f"This panel allows at most {cap} factors. Give more series and rows.")
    warn(doubts)
    return count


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
    warn(prices_warning(panel.values) + bound_doubts(found.p, 0.0, cap, wanted))
    return found
