"""GR on doubly demeaned data, as Ahn and Horenstein (2013) advise."""

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.counts.gr import ratios
from factorscope.core._estimators.criteria import largest_ratio

COUNT = Count(
    label="GR, demeaned",
    meaning="GR once each row's mean is removed, so that the market does not hide the rest.",
    run=largest_ratio(ratios, demeaned=True),
    colour="#778296",
    dash="dashdot",
)
