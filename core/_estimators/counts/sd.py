"""The spectral distance of Yeo and Papanicolaou: the p̂ of `fit`."""

from factorscope.core._estimators.cap import missed_factors
from factorscope.core._estimators.count import Count, Counted, up_to_cap
from factorscope.core._estimators.spectral_distance import estimate, law_doubts
from factorscope.core._spectra import Components


def _run(components: Components, wanted: int) -> Counted:
    p, best, cap, *_ = estimate(components, wanted)
    counted = up_to_cap(p, cap, wanted, b=best.b, beyond=missed_factors(components, p, cap, best.b))
    return counted._replace(doubts=(*counted.doubts, *law_doubts(best)))


COUNT = Count(
    label="Spectral distance",
    meaning="The factors whose removal leaves the spectrum closest to that of AR(1) noise.",
    run=_run,
    colour="#0fa37a",
    place=0,
)
