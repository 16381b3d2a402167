"""The count of `edge_test`."""

from factorscope.core._estimators.count import Count, Counted, up_to_cap
from factorscope.core._estimators.edge import run_edge_test
from factorscope.core._spectra import Components


def _run(components: Components, wanted: int) -> Counted:
    found = run_edge_test(components, wanted)
    return up_to_cap(found.p, components.most_factors(wanted), wanted, lag1=found.lag1)


COUNT = Count(
    label="Edge test",
    meaning="Every eigenvalue above the edge of Gaussian noise, once its memory is filtered out.",
    run=_run,
    colour="#8f7be8",
    place=5,
)
